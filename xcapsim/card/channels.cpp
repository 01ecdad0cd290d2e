#include "card/channels.hpp"

#include <nlohmann/json.hpp>

namespace xcapsim::card {

void Channels::followCard() {
    if (terminal_.noticeRestart()) {
        for (const auto& entry : std::exchange(groups_, {})) {
            observer_.event({{"event", "channel-closed"}, {"channel", entry.first}, {"by", "card"}});
        }
    }
}

Opening Channels::open(const Bytes& aid, std::uint8_t selectP2, std::uint32_t group) {
    if (switches_.on("modem-no-channels")) {
        return {Opening::Result::NoChannel, 0, {{}, Status::FunctionNotSupported}};
    }
    auto opening = terminal_.open(aid, selectP2);
    if (opening.result == Opening::Result::Opened) {
        groups_[opening.channel] = group;
        observer_.event({{"event", "channel-opened"}, {"channel", opening.channel}, {"aid", toUpper(toHex(aid))}});
    }
    return opening;
}

Response Channels::close(std::size_t channel) {
    auto response = terminal_.close(channel);
    groups_.erase(channel);
    observer_.event({{"event", "channel-closed"}, {"channel", channel}, {"by", "host"}});
    return response;
}

void Channels::closeGroup(std::uint32_t group) {
    for (const auto& [channel, itsGroup] : std::map(groups_)) {
        if (itsGroup == group) {
            close(channel);
        }
    }
}

} // namespace xcapsim::card
