#pragma once

#include "xml/xml.hpp"

#include <map>

/// Namespaces in XML 1.0 (third edition).
namespace xcapclient::xml {

inline constexpr std::string_view xmlNamespace = "http://www.w3.org/XML/1998/namespace";
inline constexpr std::string_view xmlnsNamespace = "http://www.w3.org/2000/xmlns/";

inline std::string_view prefixOf(std::string_view name) {
    const auto colon = name.find(':');
    return name.substr(0, colon == std::string_view::npos ? 0 : colon);
}

inline std::string_view localOf(std::string_view name) {
    const auto colon = name.find(':');
    return name.substr(colon == std::string_view::npos ? 0 : colon + 1);
}

/// The prefix that an attribute of this name declares; empty for the default namespace.
inline std::optional<std::string_view> declaredPrefix(std::string_view name) {
    if (name == "xmlns") {
        return "";
    }
    return name.starts_with("xmlns:") ? std::optional(localOf(name)) : std::nullopt;
}

/// The bindings in force during a walk of the tree. The prefixes must outlive it.
class Scope {
public:
    Scope() { bind("xml", Namespace(xmlNamespace)); }

    void enter() { marks_.push_back(order_.size()); }

    void leave() {
        for (; order_.size() > marks_.back(); order_.pop_back()) {
            bindings_[order_.back()].pop_back();
        }
        marks_.pop_back();
    }

    void bind(std::string_view prefix, const Namespace& space) {
        bindings_[prefix].push_back(space);
        order_.push_back(prefix);
    }

    [[nodiscard]] const Namespace* find(std::string_view prefix) const {
        const auto found = bindings_.find(prefix);
        return found == bindings_.end() || found->second.empty() ? nullptr : &found->second.back();
    }

private:
    std::map<std::string_view, std::vector<Namespace>> bindings_;
    std::vector<std::string_view> order_;
    std::vector<std::size_t> marks_;
};

} // namespace xcapclient::xml
