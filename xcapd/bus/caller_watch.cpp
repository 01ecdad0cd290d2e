#include "bus/caller_watch.hpp"

#include "bus/peer.hpp"

#include <fmt/format.h>

namespace xcapd {

sdbus::Slot CallerWatch::watch(const std::string& caller, std::stop_source stop) {
    if (!match_) {
        const auto rule =
            fmt::format("type='signal',sender='{0}',interface='{0}',member='NameOwnerChanged',arg2=''", bus::driver);
        match_ = bus::addMatch(connection_, rule, [this](sdbus::Message& signal) { ownerChanged(signal); });
    }
    const auto call = watched_.emplace(caller, std::move(stop));
    const auto forget = [this, call](void*) {
        watched_.erase(call);
        // Later, because sd-bus may be dispatching a message now.
        loop_.post([this] {
            if (watched_.empty()) {
                match_.reset();
            }
        });
    };
    return {this, forget};
}

void CallerWatch::ownerChanged(sdbus::Message& signal) {
    if (!comesFrom(signal, bus::driver)) {
        return;
    }
    std::string caller;
    signal >> caller;
    for (auto [call, end] = watched_.equal_range(caller); call != end; ++call) {
        call->second.request_stop();
    }
}

} // namespace xcapd
