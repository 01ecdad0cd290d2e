#include "xcap/selector.hpp"

#include "base/bytes.hpp"

#include <algorithm>

namespace xcapclient::xcap {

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
