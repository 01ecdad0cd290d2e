#include "xcap/selector.hpp"

#include "base/bytes.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>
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

std::string escape(std::string_view text, std::string_view keep) {
    constexpr std::string_view unreserved = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~";
    std::string escaped;
    escaped.reserve(text.size() * 3);
    for (const char& byte : text) {
        if (unreserved.find(byte) != std::string_view::npos || keep.find(byte) != std::string_view::npos) {
            escaped += byte;
        } else {
            escaped += '%' + toHex(asBytes({&byte, 1}), LetterCase::Upper);
        }
    }
    return escaped;
}

std::string asSipPassword(std::string_view password) {
    return escape(password, "!*'()&=+$,");
}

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

std::string Selector::bind(const xml::Node& element) {
    const auto space = element.space.uri();
    if (element.prefix().empty() && (space == defaultSpace_ || space.empty())) { // no prefix can be bound to none
        return {};
    }
    std::string prefix(element.prefix().empty() ? "cp" : element.prefix());
    while (true) {
        const auto bound = std::ranges::find(bindings_, prefix, &xml::Binding::prefix);
        if (bound == bindings_.end()) {
            bindings_.push_back({prefix, std::string(space)});
        } else if (bound->uri != space) {
            prefix += '_';
            continue;
        }
        return prefix + ':';
    }
}

Selector& Selector::child(const xml::Node& element) {
    path_ += '/' + escape(bind(element) + std::string(element.local()), ":");
    target_ = Target::Element;
    return *this;
}

Selector& Selector::at(std::size_t position) {
    path_ += escape('[' + std::to_string(position) + ']', "");
    return *this;
}

Selector& Selector::withId(std::string_view id) {
    path_ += "%5B@id=" + escape(xml::quoted(id), "") + "%5D";
    return *this;
}

Selector& Selector::namespaces() {
    path_ += "/namespace::*";
    return *this;
}

Selector& Selector::attribute(std::string_view name) {
    path_ += "/@" + escape(name, "");
    target_ = Target::Attribute;
    return *this;
}

void Selector::dropPrefixes() {
    // A colon in a predicate is escaped.
    for (auto colon = path_.find(':'); colon != std::string::npos; colon = path_.find(':')) {
        const auto step = path_.rfind('/', colon) + 1;
        path_.erase(step, colon + 1 - step);
    }
    bindings_.clear();
}

std::string Selector::suffix() const {
    if (target_ == Target::Document) {
        return {};
    }
    auto text = "/~~" + path_ + (bindings_.empty() ? "" : "?");
    for (const auto& [prefix, uri] : bindings_) {
        text += "xmlns(" + escape(prefix, "") + '=' + escape(uri, ":/") + ')';
    }
    return text;
}

} // namespace xcapclient::xcap
