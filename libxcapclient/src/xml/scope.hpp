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

/// The bindings in force during a walk of the tree.
class Scope {
public:
    Scope() { bind("xml", Namespace(xmlNamespace)); }

    void enter() { marks_.push_back(order_.size()); }

    void leave() {
        for (; order_.size() > marks_.back(); order_.pop_back()) {
            order_.back()->pop_back();
        }
        marks_.pop_back();
    }

    void bind(std::string_view prefix, const Namespace& space) {
        order_.emplace_back(&bindings_[std::string(prefix)])->push_back(space);
    }

    [[nodiscard]] const Namespace* find(std::string_view prefix) const {
        const auto found = bindings_.find(prefix);
        return found == bindings_.end() || found->second.empty() ? nullptr : &found->second.back();
    }

private:
    std::map<std::string, std::vector<Namespace>, std::less<>> bindings_;
    std::vector<std::vector<Namespace>*> order_; ///< of each binding, the stack that it is on
    std::vector<std::size_t> marks_;             ///< the size of `order_` at each enter()
};

} // namespace xcapclient::xml
