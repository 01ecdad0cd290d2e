#pragma once

#include "slot.hpp"

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace modemd {

/// Uses the first of `ways` that works, and starts there next time. Where none does, open() gives each one's reason,
/// and `advice`. `check` runs before each open(), and throws if the card is known to be of no use.
std::unique_ptr<ApduCard> makeFirstWay(
    std::vector<std::unique_ptr<ApduCard>> ways, std::string advice, std::function<void()> check = [] {});

} // namespace modemd
