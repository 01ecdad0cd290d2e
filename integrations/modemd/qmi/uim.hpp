#pragma once

#include "slot.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

/// The messages of QMI's control and UIM services that we use, as libqmi's qmi-service-*.json describes them. Pure.
namespace modemd::uim {

using Tlvs = std::map<std::uint8_t, Bytes>;

struct Request {
    unsigned client = 0; ///< of UIM; 0 for the control service
    std::uint16_t id = 0;
    Tlvs tlvs;
};

Request askVersions();
Request allocateClient();
Request releaseClient(unsigned client);
Request askCards(unsigned client);
Request askSlots(unsigned client);
Request openChannel(unsigned client, unsigned slot, const Bytes& aid);
/// For firmware from before Open Logical Channel. The reply is the same.
Request openChannelTheOldWay(unsigned client, unsigned slot, const Bytes& aid);
Request sendApdu(unsigned client, unsigned slot, unsigned channel, const Bytes& apdu);
/// The same request, for which the modem itself answers 61xx and 6Cxx.
Request skippingProcedureBytes(Request sendApdu);
Request closeChannel(unsigned client, unsigned slot, unsigned channel);

struct Card {
    bool absent = false;
    bool locked = false;
    std::vector<Bytes> aids;
};

struct Cards {
    std::vector<Card> bySlot; ///< by logical slot, less 1
    unsigned active = 1;
};

/// These throw where the reply is malformed. The first is 0 for success, or a QmiProtocolError.
unsigned errorIn(const Tlvs& reply);
unsigned clientIn(const Tlvs& reply);
unsigned channelIn(const Tlvs& reply);
Bytes responseIn(const Tlvs& reply);
Cards cardsIn(const Tlvs& reply);
/// The logical slot of each physical one, or 0 where that is not active. Requests name logical slots.
std::vector<unsigned> logicalSlotsIn(const Tlvs& reply);
/// The status word with which the card refused to open a channel, or 0.
unsigned cardResultIn(const Tlvs& reply);

} // namespace modemd::uim
