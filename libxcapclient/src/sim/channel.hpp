#pragma once

#include "sim/apdu.hpp"

namespace xcapclient::sim {

/// MANAGE CHANNEL (TS 102 221 11.1.17), for the basic channel.
Command openChannelCommand();
/// The number in the data of its answer. No value where the card has no channel to spare.
std::optional<unsigned> channelNumber(ByteView data);
Command closeChannelCommand(unsigned channel);

/// Selects applications by their whole AID, as not every card or modem takes a part of one. It remembers EF_DIR,
/// and reads it again when that no longer fits the card.
class Directory {
public:
    /// Gives no AID where EF_DIR cannot be read.
    using Reader = std::function<std::vector<Bytes>()>;
    using Selector = std::function<bool(ByteView aid)>;

    bool select(ByteView prefix, const Reader& read, const Selector& trySelect);
    /// Whether EF_DIR has been read, and lists no such application.
    [[nodiscard]] bool rulesOut(ByteView prefix) const { return !aids_.empty() && !find(prefix); }

private:
    [[nodiscard]] std::optional<Bytes> find(ByteView prefix) const;

    std::vector<Bytes> aids_;
};

} // namespace xcapclient::sim
