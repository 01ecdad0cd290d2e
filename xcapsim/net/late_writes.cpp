#include "net/late_writes.hpp"

#include <algorithm>

namespace xcapsim {

void LateWrites::add(const Request& request) {
    constexpr std::uint64_t dayMs = 86'400'000;
    if (const auto delay = switches_.number("late-write", 4000); delay && !request.isRead()) {
        queue_.emplace(Replica::Clock::now() + std::chrono::milliseconds(std::min(*delay, dayMs)), request);
    }
}

void LateWrites::carryOutDue() {
    while (!queue_.empty() && queue_.begin()->first <= Replica::Clock::now()) {
        const auto write = queue_.extract(queue_.begin());
        server_.handleAsOf(write.mapped(), write.key());
    }
}

} // namespace xcapsim
