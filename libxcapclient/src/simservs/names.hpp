#pragma once

#include "xml/xml.hpp"

#include <array>
#include <string_view>

/// The vocabulary of a simservs document (TS 24.623, RFC 4745).
namespace xcapclient::simservs {

inline constexpr std::string_view simservsSpace = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
inline constexpr std::string_view policySpace = "urn:ietf:params:xml:ns:common-policy";
inline constexpr std::string_view omaSpace = "urn:oma:xml:xdm:common-policy";

/// Servers mix these up, and no local name has two meanings among them. Any other namespace is a vendor's.
inline constexpr std::array<std::string_view, 4> knownSpaces{simservsSpace, policySpace, omaSpace, ""};

constexpr xml::Name ss(std::string_view local) {
    return {simservsSpace, local, knownSpaces};
}

constexpr xml::Name cp(std::string_view local) {
    return {policySpace, local, knownSpaces};
}

inline constexpr xml::Name otherIdentityName{omaSpace, "other-identity", knownSpaces};
inline constexpr xml::Name markerName = ss("rule-deactivated");
inline constexpr xml::Name timerName = ss("NoReplyTimer");
inline constexpr xml::Name behaviourName = ss("default-behaviour");

inline constexpr xml::Name activeAttribute = ss("active");
inline constexpr xml::Name idAttribute = cp("id");
inline constexpr xml::Name domainAttribute = cp("domain");

inline constexpr std::string_view restricted = "presentation-restricted";
inline constexpr std::string_view notRestricted = "presentation-not-restricted";

} // namespace xcapclient::simservs
