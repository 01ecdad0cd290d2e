#include "net/clock.hpp"

#include <algorithm>

namespace xcapsim {

std::chrono::seconds clockOffset(const Switches& switches) {
    // With the BSF's own offset and a key's lifetime on top, this stays within what a time_point can hold.
    static constexpr std::uint64_t century = std::uint64_t{36525} * 24 * 3600;
    const auto offset = [&switches](std::string_view quirk) {
        return std::chrono::seconds(std::min(switches.number(quirk, 3600).value_or(0), century));
    };
    return offset("clock-ahead") - offset("clock-behind");
}

} // namespace xcapsim
