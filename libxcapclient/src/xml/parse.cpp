#include "encoding/iconv_hook.hpp"
#include "text/text.hpp"
#include "xml/scope.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>
#include <expat.h>
#include <fmt/format.h>
#include <set>
#include <xcapclient/error.hpp>

namespace xcapclient::xml {
namespace {

constexpr std::size_t maximumDepth = 64;
constexpr std::size_t maximumAttributes = 256;
/// A namespace name is written once, but compared at every node that uses it.
constexpr std::size_t maximumNamespaceLength = 2048;

std::string_view withoutLeadingSpace(std::string_view bytes) {
    return bytes.substr(std::min(bytes.find_first_not_of(" \t\r\n"), bytes.size()));
}

/// XML 1.0 allows these three in no name. Expat lets them pass in Latin-1 and UTF-16, but not in the UTF-8 that we
/// write.
bool hasForbiddenLetter(std::string_view name) {
    return std::ranges::any_of(std::array{"\u00AA", "\u00B5", "\u00BA"},
                               [name](const char* letter) { return name.find(letter) != std::string_view::npos; });
}

/// Expat calls most faults "invalid token", which does not tell a user what to mend. The document is never quoted,
/// since a URI in it may hold a password.
///
/// `token` is the unfinished piece of markup or text up to the fault, and `rest` follows it. In UTF-16 both are empty.
std::string causeOf(XML_Error code, std::string_view encoding, std::string_view token, std::string_view rest,
                    bool insideRoot) {
    const bool invalid = code == XML_ERROR_INVALID_TOKEN && !rest.empty();
    if (invalid || (code == XML_ERROR_PARTIAL_CHAR && !rest.empty())) {
        const auto byte = static_cast<unsigned char>(rest.front());
        auto after = rest;
        const auto character = text::takeCodePoint(after);
        if (!character || (byte >= 0x80 && !text::equalsIgnoringCase(encoding, "UTF-8"))) {
            return fmt::format("the byte 0x{:02X} is not valid {}, the document's encoding", byte, encoding);
        }
        if (!isCharacterData(rest.substr(0, rest.size() - after.size()))) {
            return fmt::format("the character U+{:04X} is not allowed", std::uint32_t{*character});
        }
    }
    const auto in = [&](std::string_view opening) { return invalid && token.starts_with(opening); };
    const bool inReference = invalid && token.substr(token.rfind(';') + 1).find('&') != std::string_view::npos;
    // The first that holds.
    const std::initializer_list<std::pair<bool, const char*>> causes{
        {code == XML_ERROR_INCORRECT_ENCODING, "the bytes contradict the encoding that is declared"},
        {code == XML_ERROR_XML_DECL, "the XML declaration is invalid"},
        {code == XML_ERROR_MISPLACED_XML_PI, "an XML declaration must come first"},
        {code == XML_ERROR_NO_ELEMENTS && insideRoot, "the text ends before the root element is closed"},
        {code == XML_ERROR_NO_ELEMENTS, "there is no root element"},
        {code == XML_ERROR_JUNK_AFTER_DOC_ELEMENT, "there is a second root element, or text outside the root"},
        {code == XML_ERROR_TAG_MISMATCH, "an element is closed by the end tag of another"},
        {code == XML_ERROR_DUPLICATE_ATTRIBUTE, "an attribute appears twice"},
        {code == XML_ERROR_UNCLOSED_TOKEN && rest.starts_with("<!--"), "a comment is not closed"},
        {code == XML_ERROR_UNCLOSED_TOKEN, "the text ends inside a tag or other markup"},
        {code == XML_ERROR_SYNTAX || (invalid && !insideRoot && !in("<")), "there is text outside the root element"},
        {in("<!--"), "\"--\" is not allowed in a comment"},
        {in("<?"), "a processing instruction has no valid target"},
        {code == XML_ERROR_UNDEFINED_ENTITY || code == XML_ERROR_BAD_CHAR_REF || inReference,
         "an '&' starts neither a predefined entity nor a reference to an allowed character"},
        {invalid && token.ends_with("]]"), "\"]]>\" is not allowed in text"},
        {invalid && token == "<" && rest.starts_with('/'), "an end tag closes nothing"},
        {invalid && (token == "<" || token == "</" || in("<!")), "a tag has no valid name"},
        {in("</"), "an end tag lacks its '>'"},
        {in("<") && rest.starts_with('<'), "a tag lacks its '>', or an attribute value holds a '<'"},
        {in("<") && (token.ends_with('"') || token.ends_with('\'')), "a tag lacks a space or its '>'"},
        {in("<"), "a tag has an invalid name, or an attribute with no quoted value"},
    };
    const auto* found = std::ranges::find(causes, true, &std::pair<bool, const char*>::first);
    return found != causes.end() ? found->second : XML_ErrorString(code);
}

/// Builds the tree from expat's events. Prefixes are resolved here, since expat forgives no undeclared one.
class Reader {
public:
    Reader(std::string_view bytes, const ParseOptions& options) : bytes_(bytes) {
        if (!parser_) {
            throw std::bad_alloc();
        }
        scope_.bind("", Namespace());
        for (const auto& binding : options.assumed) {
            scope_.bind(binding.prefix, Namespace(binding.uri));
        }
        chooseEncoding(options.charset);
    }

    Document read() {
        auto* parser = parser_.get();
        XML_SetUserData(parser, this);
        XML_SetEncoding(parser, encoding_.empty() ? nullptr : encoding_.c_str());
        XML_SetUnknownEncodingHandler(parser, encoding::describe, nullptr);
        XML_SetXmlDeclHandler(parser, handler<&Reader::onDeclaration>);
        XML_SetStartDoctypeDeclHandler(parser, handler<&Reader::onDoctype>);
        XML_SetElementHandler(parser, handler<&Reader::onStartTag>, handler<&Reader::onEndTag>);
        XML_SetCharacterDataHandler(parser, handler<&Reader::onText>);
        XML_SetCommentHandler(parser, handler<&Reader::onComment>);
        XML_SetProcessingInstructionHandler(parser, handler<&Reader::onInstruction>);
        if (XML_Parse(parser, bytes_.data(), static_cast<int>(bytes_.size()), XML_TRUE) != XML_STATUS_OK) {
            throwParseError();
        }
        return std::move(document_);
    }

private:
    /// No exception may pass through expat, which is C.
    template <auto method, typename... Arguments>
    static void handler(void* self, Arguments... arguments) {
        auto& reader = *static_cast<Reader*>(self);
        auto* parser = reader.parser_.get();
        try {
            if (!reader.failure_) {
                (reader.*method)(arguments...);
                reader.done_ =
                    static_cast<std::size_t>(XML_GetCurrentByteIndex(parser) + XML_GetCurrentByteCount(parser));
            }
        } catch (...) {
            reader.failure_ = std::current_exception();
            XML_StopParser(parser, XML_FALSE);
        }
    }

    /// A byte order mark decides (XML 1.0, appendix F), else the declaration, which expat reads.
    void chooseEncoding(const std::string& charset) {
        const bool bigEndian = bytes_.starts_with("\xFE\xFF") || bytes_.starts_with('\0');
        if (bigEndian || bytes_.starts_with("\xFF\xFE") || bytes_.substr(0, 2).ends_with('\0')) {
            encoding_ = "UTF-16";
            // Expat would join a first surrogate with whatever follows it.
            for (std::size_t high = bigEndian ? 0 : 1; high + 2 < bytes_.size(); high += 2) {
                if (((bytes_[high] & 0xFC) == 0xD8) != ((bytes_[high + 2] & 0xFC) == 0xDC)) {
                    throw Error(ErrorCode::BadResponse, "the XML is not valid UTF-16: it has an unpaired surrogate");
                }
            }
            return;
        }
        const bool marked = bytes_.starts_with("\xEF\xBB\xBF");
        // White space before the declaration is not legal, but server-side templates often leave some.
        const auto content = withoutLeadingSpace(bytes_.substr(marked ? 3 : 0));
        skippedLines_ = static_cast<std::size_t>(std::count(bytes_.data(), content.data(), '\n'));
        bytes_ = content;
        const auto declaration = content.substr(0, content.starts_with("<?xml") ? content.find("?>") : 0);
        if (marked) {
            encoding_ = "UTF-8";
        } else if (declaration.find("encoding") == std::string_view::npos && !text::isUtf8(content)) {
            // Web servers add a default charset without looking at the body, so it never overrules valid UTF-8.
            encoding_ = charset;
        }
    }

    void onDeclaration(const char* /*version*/, const char* encoding, int /*standalone*/) {
        if (encoding_.empty() && encoding != nullptr) {
            encoding_ = encoding;
        }
    }

    void onDoctype(const char* /*name*/, const char* /*system*/, const char* /*public*/, int /*hasSubset*/) const {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("the XML has a DOCTYPE at line {}, which is not accepted", line()));
    }

    void onStartTag(const char* name, const char** attributes) {
        const auto count = static_cast<std::size_t>(XML_GetSpecifiedAttributeCount(parser_.get())) / 2;
        limit(open_.size() + 1, maximumDepth, "levels of depth");
        limit(count, maximumAttributes, "attributes on one element");
        countNodes(1 + count);
        auto& node = open_.emplace_back(Node{.value = qualifiedName(name)});
        scope_.enter();
        for (; *attributes != nullptr; attributes += 2) {
            node.attributes.push_back({qualifiedName(attributes[0]), attributes[1]});
            if (const auto prefix = declaredPrefix(attributes[0])) {
                declare(*prefix, attributes[1]);
            }
        }
        node.space = resolve(node.prefix());
        // Namespaces in XML, 6.2 and 6.3.
        std::set<std::pair<std::string_view, std::string_view>> seen;
        for (auto& attribute : node.attributes) {
            if (!prefixOf(attribute.name).empty() && !declaredPrefix(attribute.name)) {
                attribute.space = resolve(prefixOf(attribute.name));
                if (!seen.emplace(localOf(attribute.name), attribute.space.uri()).second) {
                    fail("an attribute appears twice, under two prefixes");
                }
            }
        }
    }

    void onEndTag(const char* /*name*/) {
        auto node = std::move(open_.back());
        open_.pop_back();
        scope_.leave();
        (open_.empty() ? document_.root : open_.back().children.emplace_back()) = std::move(node);
    }

    /// Expat hands one text over in pieces.
    void onText(const char* piece, int length) {
        auto& siblings = open_.back().children;
        if (siblings.empty() || siblings.back().kind != Node::Kind::Text) {
            addLeaf(Node::Kind::Text, "");
        }
        siblings.back().value.append(piece, static_cast<std::size_t>(length));
    }

    void onComment(const char* content) { addLeaf(Node::Kind::Comment, content); }

    void onInstruction(const char* target, const char* data) {
        if (hasForbiddenLetter(target)) {
            fail("a processing instruction has no valid target");
        }
        addLeaf(Node::Kind::Instruction, *data == '\0' ? target : fmt::format("{} {}", target, data));
    }

    void addLeaf(Node::Kind kind, std::string content) {
        countNodes(1);
        auto& outside = document_.root.value.empty() ? document_.prolog : document_.epilog;
        (open_.empty() ? outside : open_.back().children).push_back({.kind = kind, .value = std::move(content)});
    }

    [[nodiscard]] std::string qualifiedName(std::string_view name) const {
        const auto local = localOf(name);
        if (name.starts_with(':') || local.empty() || local.find(':') != std::string_view::npos ||
            local.find_first_of("0123456789-.") == 0 || hasForbiddenLetter(name)) {
            fail(fmt::format("\"{}\" is not a valid qualified name", text::excerpt(name)));
        }
        return std::string(name);
    }

    // Namespaces in XML, section 3.
    void declare(std::string_view prefix, std::string_view uri) {
        limit(uri.size(), maximumNamespaceLength, "bytes in a namespace name");
        if (prefix == "xmlns" || uri == xmlnsNamespace || (prefix == "xml") != (uri == xmlNamespace)) {
            fail("a reserved prefix or namespace is declared");
        }
        if (!prefix.empty() && uri.empty()) {
            fail(fmt::format("the prefix \"{}\" is declared with no namespace", text::excerpt(prefix)));
        }
        scope_.bind(prefix, Namespace(uri));
    }

    [[nodiscard]] Namespace resolve(std::string_view prefix) const {
        const auto* space = scope_.find(prefix);
        if (space == nullptr) {
            fail(fmt::format("the prefix \"{}\" is not declared", text::excerpt(prefix)));
        }
        return *space;
    }

    void countNodes(std::size_t count) { limit(nodes_ += count, maximumNodes, "nodes and attributes"); }

    void limit(std::size_t count, std::size_t maximum, std::string_view what) const {
        if (count > maximum) {
            throw Error(ErrorCode::BadResponse,
                        fmt::format("the XML passes the limit of {} {} at line {}", maximum, what, line()));
        }
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw Error(ErrorCode::BadResponse, fmt::format("the XML is not well-formed at line {}: {}", line(), cause));
    }

    [[noreturn]] void throwParseError() const {
        if (failure_) {
            std::rethrow_exception(failure_);
        }
        const auto encoding = encoding_.empty() ? "UTF-8" : text::excerpt(encoding_, 40);
        const auto code = XML_GetErrorCode(parser_.get());
        if (code == XML_ERROR_UNKNOWN_ENCODING) {
            throw Error(ErrorCode::BadResponse,
                        fmt::format("the XML is in the encoding \"{}\", which this system cannot read", encoding));
        }
        const auto at = static_cast<std::size_t>(XML_GetCurrentByteIndex(parser_.get()));
        const bool located = encoding != "UTF-16" && done_ <= at && at <= bytes_.size();
        const auto token = located ? withoutLeadingSpace(bytes_.substr(done_, at - done_)) : "";
        fail(causeOf(code, encoding, token, located ? bytes_.substr(at) : "", !open_.empty()));
    }

    [[nodiscard]] std::size_t line() const { return skippedLines_ + XML_GetCurrentLineNumber(parser_.get()); }

    std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr), XML_ParserFree};
    std::string_view bytes_;
    std::string encoding_; ///< empty while nothing has named one
    std::size_t skippedLines_ = 0;
    std::size_t done_ = 0; ///< the bytes that expat has reported
    std::size_t nodes_ = 0;
    std::exception_ptr failure_;
    Scope scope_;
    std::vector<Node> open_; ///< the elements whose end tags are still to come
    Document document_;
};

} // namespace

Document parse(std::string_view bytes, const ParseOptions& options) {
    return Reader(bytes, options).read();
}

} // namespace xcapclient::xml
