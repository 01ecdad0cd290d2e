#pragma once

#include "net/node_selector.hpp"

namespace xcapsim {

/// A request target, taken apart as RFC 4825 6 says.
struct XcapUri {
    std::vector<std::string> document; ///< the decoded segments below the root, from the AUID on
    std::optional<NodeSelector> node;

    /// `root` is empty or a path with no closing slash. Refuses bad syntax with 400, and another root with 404.
    static XcapUri parse(std::string_view target, std::string_view root);

    /// The XUI, if this is a user's simservs document (TS 24.623 6.2).
    std::optional<std::string> simservsUser() const;
    bool isCapabilities() const;
    bool isAttribute() const { return node && node->kind == NodeSelector::Kind::Attribute; }
};

} // namespace xcapsim
