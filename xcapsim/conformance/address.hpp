#pragma once

#include <string_view>

namespace xcapsim::conformance {

/// Whether two sip: or tel: URIs reach the same party, however they are spelt: RFC 3966 4, RFC 3261 19.1.4 and 19.1.6.
bool sameParty(std::string_view left, std::string_view right);

} // namespace xcapsim::conformance
