#include "net/replica.hpp"

namespace xcapsim {

void Replica::noteWrite(const DocumentVersion& replaced, Clock::time_point now) {
    pending_.push_back({replaced, now, reads_});
    applyArrivedWrites(now);
}

DocumentVersion Replica::read(const DocumentVersion& primary, Clock::time_point now) {
    applyArrivedWrites(now);
    ++reads_;
    return pending_.empty() ? primary : pending_.front().replaced;
}

void Replica::applyArrivedWrites(Clock::time_point now) {
    const auto lag = switches_.number("replica-lag", 200).value_or(0);
    const auto staleReads = switches_.number("stale-reads", 2).value_or(0);
    const auto hasArrived = [&](const PendingWrite& write) {
        const auto age = std::chrono::duration_cast<std::chrono::milliseconds>(now - write.time);
        return static_cast<std::uint64_t>(age.count()) >= lag && reads_ - write.readsBefore >= staleReads;
    };
    while (!pending_.empty() && hasArrived(pending_.front())) {
        pending_.pop_front();
    }
}

} // namespace xcapsim
