#include "net/catalogue.hpp"

#include <array>

namespace xcapsim {

std::span<const Switch> networkSwitches() {
    using enum SwitchKind;
    using enum SwitchValue;
    static constexpr auto catalogue = std::to_array<Switch>({
        {Quirk, "auth-int", "offers only qop=auth-int"},
        {Quirk, "no-qop", "offers no qop, as in RFC 2069"},
        {Quirk, "sha-256", "asks for SHA-256 in place of MD5"},
        {Quirk, "sess", "asks for the -sess form of the algorithm"},
        {Quirk, "key-lifetime", "the BSF's keys last N seconds (1), not an hour", Number},
        {Fault, "status", "answers every authenticated request with the status N (500)", Number},
        {Fault, "portal", "a captive portal answers every request with 200 and a web page"},
    });
    return catalogue;
}

} // namespace xcapsim
