#include "card/device.hpp"

#include "common/bytes.hpp"

#include <algorithm>
#include <utility>

namespace xcapsim::card {

std::string Device::deliver(std::string reply, const std::vector<std::string>& names) {
    if (faultApplies("vanish", names)) {
        switches_.disable("vanish");
        vanished_ = true;
    }
    if (vanished_ || faultApplies("silent", names)) {
        return {};
    }
    if (faultApplies("late", names)) {
        switches_.disable("late");
        return std::exchange(heldReply_, std::move(reply));
    }
    return std::exchange(heldReply_, {}) + reply;
}

/// For a fault that may be limited to one command or one kind of APDU.
bool Device::faultApplies(std::string_view fault, const std::vector<std::string>& names) const {
    const auto target = switches_.value(fault);
    return target && (target->empty() || std::find(names.begin(), names.end(), toUpper(*target)) != names.end());
}

} // namespace xcapsim::card
