#pragma once

#include "harness/document.hpp"

/// The services as TS 24.604, 24.607, 24.608, 24.611 and 24.615 define them, in XPath. The client's table is not used.
namespace harness {

struct Service {
    std::string name;
    std::string element;
    Words conditions; ///< XPaths from cp:conditions, one for each child that the service's rule has
    Words arguments;  ///< what `xcapctl activate NAME` needs where the server holds no target or list

    [[nodiscard]] bool hasRules() const { return element.find("diversion") != element.npos || bars(); }
    [[nodiscard]] bool bars() const { return element.ends_with("barring"); }

    /// The XPath of its service element.
    [[nodiscard]] std::string path() const { return "/ss:simservs/ss:" + element; }

    /// The XPath of its rules for voice calls, live or not.
    [[nodiscard]] std::string rules() const;

    /// The XPath of all that switching it may touch: its rules for any media, or its element if it has none.
    [[nodiscard]] std::string ownNodes() const;
};

const std::vector<Service>& allServices();
const Service& service(const std::string& name);

/// Whether the document makes the network apply the service to a voice call.
testing::AssertionResult isActive(const Document& document, const std::string& name);

/// The names of the services that it does, in the order of allServices().
Words activeServices(const Document& document);

/// The target of a forwarding service's one voice rule.
std::string targetOf(const Document& document, const std::string& name);

} // namespace harness
