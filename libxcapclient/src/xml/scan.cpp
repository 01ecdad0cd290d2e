#include "xml/scan.hpp"

#include "text/text.hpp"
#include "xml/characters.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <xcapclient/error.hpp>

namespace xcapclient::xml {
namespace {

constexpr std::size_t maximumDepth = 64;
constexpr std::size_t maximumNodes = 250'000;
/// tinyxml2 compares each attribute with all before it.
constexpr std::size_t maximumAttributes = 256;

class Scanner {
public:
    explicit Scanner(std::string_view content) : rest_(content) {}

    Scanned run() {
        while (!rest_.empty()) {
            if (!rest_.starts_with('<')) {
                characterData();
            } else if (accept("<!--")) {
                comment();
            } else if (accept("<![CDATA[")) {
                cdataSection();
            } else if (accept("<?")) {
                instruction();
            } else if (text::startsWithIgnoringCase(rest_, "<!DOCTYPE")) {
                throw Error(ErrorCode::BadResponse,
                            fmt::format("the XML has a DOCTYPE at line {}, which is not accepted", line_));
            } else {
                tag();
            }
        }
        if (depth_ > 0) {
            fail("the text ends before the root element is closed");
        }
        if (!hasRoot_) {
            fail("there is no root element");
        }
        return std::move(result_);
    }

private:
    [[noreturn]] void fail(std::string_view cause) const { throwIllFormed(line_, cause); }

    std::string_view take(std::size_t length) {
        const auto taken = rest_.substr(0, length);
        rest_.remove_prefix(taken.size());
        line_ += countLineEnds(taken);
        return taken;
    }

    bool accept(std::string_view literal) { return rest_.starts_with(literal) && !take(literal.size()).empty(); }
    bool acceptSpace() { return !take(rest_.find_first_not_of(whiteSpace)).empty(); }

    std::string_view takeUntil(std::string_view terminator, std::string_view what) {
        const auto length = rest_.find(terminator);
        if (length == std::string_view::npos) {
            fail(fmt::format("{} is not closed", what));
        }
        const auto taken = take(length);
        take(terminator.size());
        return taken;
    }

    std::string_view takeName(std::string_view what) {
        const auto name = take(nameLength(rest_));
        if (name.empty()) {
            fail(rest_.empty() ? "the text ends inside a tag" : fmt::format("{} has no valid name", what));
        }
        return name;
    }

    void countNode() {
        if (++nodes_ > maximumNodes) {
            throwOverLimit(line_, maximumNodes, "nodes and attributes");
        }
    }

    void addLeaf(Node::Kind kind, std::string_view content) {
        if (kind == Node::Kind::Text && afterText_) {
            result_.leaves.back().value += content;
            return;
        }
        countNode();
        afterText_ = kind == Node::Kind::Text;
        Node leaf{.kind = kind, .value = std::string(content)};
        if (depth_ > 0) {
            result_.leaves.push_back(std::move(leaf));
            result_.tags += "<!---->";
        } else {
            (hasRoot_ ? result_.epilog : result_.prolog).push_back(std::move(leaf));
        }
    }

    void characterData() {
        if (depth_ == 0) {
            if (!acceptSpace()) {
                fail("there is text outside the root element");
            }
            return;
        }
        const auto firstLine = line_;
        const auto content = take(rest_.find('<'));
        if (const auto bad = content.find("]]>"); bad != std::string_view::npos) {
            throwIllFormed(firstLine + countLineEnds(content.substr(0, bad)), "\"]]>\" is not allowed in text");
        }
        addLeaf(Node::Kind::Text, decodeReferences(content, firstLine));
    }

    void cdataSection() {
        if (depth_ == 0) {
            fail("there is text outside the root element");
        }
        if (const auto content = takeUntil("]]>", "a CDATA section"); !content.empty()) {
            addLeaf(Node::Kind::Text, content);
        }
    }

    void comment() {
        const auto content = takeUntil("--", "a comment");
        if (!accept(">")) {
            fail("\"--\" is not allowed in a comment");
        }
        addLeaf(Node::Kind::Comment, content);
    }

    void instruction() {
        const auto content = takeUntil("?>", "a processing instruction");
        const auto target = content.substr(0, content.find_first_of(whiteSpace));
        if (target.empty() || nameLength(target) != target.size() || target.find(':') != std::string_view::npos) {
            fail("a processing instruction has no valid target");
        }
        if (text::equalsIgnoringCase(target, "xml")) {
            fail("an XML declaration must come first, and in lower case");
        }
        addLeaf(Node::Kind::Instruction, content);
    }

    void tag() {
        result_.tags.append(line_ - tagsLine_, '\n');
        const auto start = rest_;
        if (accept("</")) {
            endTag();
        } else {
            take(1);
            startTag();
        }
        result_.tags += start.substr(0, start.size() - rest_.size());
        tagsLine_ = line_;
        afterText_ = false;
    }

    void startTag() {
        takeName("a tag");
        if (depth_ == 0 && hasRoot_) {
            fail("there is a second root element");
        }
        if (depth_ == maximumDepth) {
            throwOverLimit(line_, maximumDepth, "levels of depth");
        }
        hasRoot_ = true;
        countNode();
        for (std::size_t attributes = 0;; ++attributes) {
            const bool spaced = acceptSpace();
            if (accept("/>")) {
                return;
            }
            if (accept(">")) {
                ++depth_;
                return;
            }
            if (!spaced) {
                fail(rest_.empty() ? "the text ends inside a tag" : "a tag lacks a space or its '>'");
            }
            if (attributes == maximumAttributes) {
                throwOverLimit(line_, maximumAttributes, "attributes on one element");
            }
            attribute();
        }
    }

    void attribute() {
        countNode();
        const auto name = takeName("an attribute");
        acceptSpace();
        const bool assigned = accept("=");
        acceptSpace();
        const auto quote = take(1);
        if (!assigned || (quote != "\"" && quote != "'")) {
            fail(fmt::format("the attribute \"{}\" has no quoted value", text::excerpt(name)));
        }
        if (takeUntil(quote, "an attribute value").find('<') != std::string_view::npos) {
            fail(fmt::format("the value of the attribute \"{}\" holds a '<'", text::excerpt(name)));
        }
    }

    void endTag() {
        const auto name = takeName("an end tag");
        acceptSpace();
        if (!accept(">")) {
            fail(fmt::format("the end tag of \"{}\" lacks its '>'", text::excerpt(name)));
        }
        if (depth_ == 0) {
            fail(fmt::format("the end tag of \"{}\" closes nothing", text::excerpt(name)));
        }
        --depth_;
    }

    std::string_view rest_;
    Scanned result_;
    std::size_t line_ = 1;
    std::size_t tagsLine_ = 1;
    std::size_t depth_ = 0;
    std::size_t nodes_ = 0;
    bool hasRoot_ = false;
    bool afterText_ = false;
};

} // namespace

Scanned scan(std::string_view content) {
    return Scanner(content).run();
}

} // namespace xcapclient::xml
