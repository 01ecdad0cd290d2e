#include "text/text.hpp"
#include "xcap/selector.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::xcap {
namespace {

[[noreturn]] void badSelector(std::string_view rest, std::string_view expected) {
    throw Error(ErrorCode::InvalidArgs,
                fmt::format("the selector needs {} at \"{}\"; write it like simservs/communication-diversion/"
                            "cp:ruleset/cp:rule[@id=\"cfu\"]",
                            expected, text::excerpt(rest, 30)));
}

/// Reads the grammar of RFC 4825 6.3 off the front of a text.
class SelectorReader {
public:
    explicit SelectorReader(std::string_view text) : rest_(text) {}

    [[nodiscard]] std::string_view rest() const { return rest_; }
    [[nodiscard]] const std::vector<std::string_view>& prefixes() const { return prefixes_; }

    bool skip(std::string_view expected) {
        const bool found = rest_.starts_with(expected);
        rest_.remove_prefix(found ? expected.size() : 0);
        return found;
    }

    void expect(std::string_view expected) {
        if (!skip(expected)) {
            badSelector(rest_, fmt::format("'{}'", expected));
        }
    }

    std::string_view until(char end) {
        const auto part = rest_.substr(0, rest_.find(end));
        rest_.remove_prefix(part.size());
        expect({&end, 1});
        return part;
    }

    /// Returns its local part.
    std::string_view name() {
        auto local = plainName();
        if (skip(":")) {
            prefixes_.push_back(local);
            local = plainName();
        }
        return local;
    }

    /// by-name, by-pos, by-attr or by-pos-attr. Returns the local name.
    std::string_view step() {
        const auto local = skip("*") ? "*" : name();
        if (!rest_.starts_with("[@") && skip("[")) {
            const auto position = rest_;
            if (text::parseUnsigned(until(']')).value_or(0) == 0) {
                badSelector(position, "a position from 1, or @name=\"value\",");
            }
        }
        if (skip("[@")) {
            name();
            expect("=");
            const char quote = rest_.starts_with('\'') ? '\'' : '"';
            expect({&quote, 1});
            until(quote);
            expect("]");
        }
        return local;
    }

private:
    std::string_view plainName() {
        const auto word = rest_.substr(0, rest_.find_first_of(" !\"#$%&'()*+,/:;<=>?@[\\]^`{|}~"));
        if (word.empty() || word.front() == '.' || word.front() == '-' || text::isDigits(word.substr(0, 1))) {
            badSelector(rest_, "a name");
        }
        rest_.remove_prefix(word.size());
        return word;
    }

    std::string_view rest_;
    std::vector<std::string_view> prefixes_;
};

} // namespace

Selector Selector::parse(std::string_view text, std::string_view root, std::vector<xml::Binding> usual) {
    constexpr std::size_t longest = 4096;
    text = text::trim(text);
    if (text.size() > longest || text::printable(text) != text) {
        throw Error(ErrorCode::InvalidArgs, "a selector is one line of UTF-8 text, within the limit of 4096 bytes");
    }
    SelectorReader reader(text);
    reader.skip("/");
    reader.skip("~~/");
    Selector selector;
    if (reader.rest().empty()) {
        return selector;
    }
    do {
        const auto start = reader.rest();
        selector.target_ = reader.skip("@") ? Target::Attribute : Target::Element;
        const auto local = selector.target_ == Target::Attribute ? reader.name() : reader.step();
        if (selector.path_.empty() && local != root && local != "*") {
            selector.path_ = fmt::format("/{}", root);
        }
        selector.path_ += '/' + escape(start.substr(0, start.size() - reader.rest().size()), ":@=*");
    } while (selector.target_ == Target::Element && reader.skip("/"));

    if (reader.skip("?")) {
        while (reader.skip("xmlns(")) {
            std::string prefix(reader.until('='));
            usual.insert(usual.begin(), {std::move(prefix), std::string(reader.until(')'))});
        }
    }
    if (!reader.rest().empty()) {
        badSelector(reader.rest(), "to end");
    }
    for (const auto prefix : reader.prefixes()) {
        const auto binding = std::ranges::find(usual, prefix, &xml::Binding::prefix);
        if (binding == usual.end()) {
            throw Error(ErrorCode::InvalidArgs,
                        fmt::format("the selector's prefix \"{0}\" is not bound; add ?xmlns({0}=NAMESPACE)",
                                    text::excerpt(prefix)));
        }
        if (std::ranges::count(selector.bindings_, prefix, &xml::Binding::prefix) == 0) {
            selector.bindings_.push_back(*binding);
        }
    }
    return selector;
}

} // namespace xcapclient::xcap
