#include "sim/channel.hpp"

#include <algorithm>

namespace xcapclient::sim {

Command openChannelCommand() {
    return {.instruction = Instruction::ManageChannel, .expected = 1};
}

std::optional<unsigned> channelNumber(ByteView data) {
    return data.size() == 1 && data[0] >= 1 && data[0] <= 19 ? std::optional<unsigned>(data[0]) : std::nullopt;
}

Command closeChannelCommand(unsigned channel) {
    return {.instruction = Instruction::ManageChannel, .p1 = 0x80, .p2 = static_cast<std::uint8_t>(channel)};
}

bool Directory::select(ByteView prefix, const Reader& read, const Selector& trySelect) {
    if (const auto remembered = find(prefix); remembered && trySelect(*remembered)) {
        return true;
    }
    aids_ = read();
    if (aids_.empty()) {
        return trySelect(prefix);
    }
    const auto listed = find(prefix);
    return listed && trySelect(*listed);
}

std::optional<Bytes> Directory::find(ByteView prefix) const {
    const auto found =
        std::ranges::find_if(aids_, [prefix](const Bytes& aid) { return asText(aid).starts_with(asText(prefix)); });
    return found == aids_.end() ? std::nullopt : std::optional(*found);
}

} // namespace xcapclient::sim
