#pragma once

#include "xml/xml.hpp"

#include <string_view>

/// The vocabulary of a simservs document (TS 24.623, RFC 4745).
namespace xcapclient::simservs {

inline constexpr std::string_view simservsSpace = "http://uri.etsi.org/ngn/params/xml/simservs/xcap";
inline constexpr std::string_view policySpace = "urn:ietf:params:xml:ns:common-policy";
inline constexpr std::string_view omaSpace = "urn:oma:xml:xdm:common-policy";

constexpr xml::Name ss(std::string_view local) {
    return {simservsSpace, local};
}

constexpr xml::Name cp(std::string_view local) {
    return {policySpace, local};
}

inline constexpr xml::Name otherIdentityName{omaSpace, "other-identity"};
inline constexpr xml::Name markerName = ss("rule-deactivated");
inline constexpr xml::Name timerName = ss("NoReplyTimer");
inline constexpr xml::Name behaviourName = ss("default-behaviour");

inline constexpr std::string_view restricted = "presentation-restricted";
inline constexpr std::string_view notRestricted = "presentation-not-restricted";

} // namespace xcapclient::simservs
