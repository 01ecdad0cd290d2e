#include "qmi/uim.hpp"

#include "card/apdu.hpp"

#include <algorithm>
#include <span>

namespace modemd::uim {
namespace {

constexpr std::uint8_t uimService = 0x0B;
constexpr std::uint8_t returnFcp = 1;
constexpr std::uint8_t usimType = 2;

Bytes littleEndian(std::size_t value, unsigned width = 1) {
    Bytes bytes;
    for (unsigned index = 0; index < width; ++index) {
        bytes.push_back(static_cast<std::uint8_t>(value >> (8 * index)));
    }
    return bytes;
}

Bytes counted(const Bytes& value, unsigned width) {
    auto bytes = littleEndian(value.size(), width);
    bytes.insert(bytes.end(), value.begin(), value.end());
    return bytes;
}

/// Reads one TLV from the front.
class Fields {
public:
    Fields(const Tlvs& reply, std::uint8_t type) {
        if (const auto found = reply.find(type); found != reply.end()) {
            rest_ = found->second;
        }
    }

    Bytes take(std::size_t size) {
        if (size > rest_.size()) {
            throw malformedAnswer();
        }
        const auto taken = rest_.first(size);
        rest_ = rest_.subspan(size);
        return {taken.begin(), taken.end()};
    }

    unsigned number(unsigned width = 1) {
        unsigned value = 0;
        unsigned shift = 0;
        for (const unsigned byte : take(width)) {
            value |= byte << shift;
            shift += 8;
        }
        return value;
    }

private:
    std::span<const std::uint8_t> rest_;
};

Card readCard(Fields& fields) {
    Card card;
    const auto state = fields.number();
    fields.take(3); // the universal PIN
    const auto error = fields.number();
    card.absent = state == 0 || (state == 2 && error == 3); // an empty tray shows as "no ATR received"
    for (auto left = fields.number(); left > 0; --left) {
        const auto type = fields.number();
        const auto progress = fields.number();
        card.locked |= type == usimType && (progress == 2 || progress == 3 || progress == 5); // PIN, PUK, blocked
        fields.take(4);                                                                       // personalisation
        card.aids.push_back(fields.take(fields.number()));
        fields.take(7); // PIN1 and PIN2
    }
    return card;
}

} // namespace

Request askVersions() {
    return {.id = 0x21};
}

Request allocateClient() {
    return {0, 0x22, {{0x01, {uimService}}}};
}

Request releaseClient(unsigned client) {
    return {0, 0x23, {{0x01, {uimService, static_cast<std::uint8_t>(client)}}}};
}

Request askCards(unsigned client) {
    return {.client = client, .id = 0x2F};
}

Request askSlots(unsigned client) {
    return {.client = client, .id = 0x47};
}

Request openChannel(unsigned client, unsigned slot, const Bytes& aid) {
    return {client, 0x42, {{0x01, littleEndian(slot)}, {0x10, counted(aid, 1)}, {0x11, {returnFcp}}}};
}

Request openChannelTheOldWay(unsigned client, unsigned slot, const Bytes& aid) {
    return {client, 0x3F, {{0x01, littleEndian(slot)}, {0x10, counted(aid, 1)}, {0x12, {returnFcp}}}};
}

Request sendApdu(unsigned client, unsigned slot, unsigned channel, const Bytes& apdu) {
    return {
        client,
        0x3B,
        {{0x01, littleEndian(slot)}, {0x02, counted(withChannel(apdu, channel), 2)}, {0x10, littleEndian(channel)}}};
}

Request skippingProcedureBytes(Request sendApdu) {
    sendApdu.tlvs[0x11] = {1};
    return sendApdu;
}

/// The application is not to be terminated: the modem itself is using it.
Request closeChannel(unsigned client, unsigned slot, unsigned channel) {
    return {client, 0x3F, {{0x01, littleEndian(slot)}, {0x11, littleEndian(channel)}, {0x13, littleEndian(0)}}};
}

unsigned errorIn(const Tlvs& reply) {
    Fields fields(reply, 0x02);
    const bool failed = fields.number(2) != 0;
    const auto error = fields.number(2);
    if (failed && error == 0) {
        throw malformedAnswer();
    }
    return failed ? error : 0;
}

unsigned clientIn(const Tlvs& reply) {
    Fields fields(reply, 0x01);
    const auto service = fields.number();
    const auto client = fields.number();
    if (service != uimService || client == 0 || client == 0xFF) {
        throw malformedAnswer();
    }
    return client;
}

unsigned channelIn(const Tlvs& reply) {
    const auto channel = Fields(reply, 0x10).number();
    if (!isLogicalChannel(channel)) {
        throw malformedAnswer();
    }
    return channel;
}

Bytes responseIn(const Tlvs& reply) {
    Fields fields(reply, 0x10);
    return checkedResponse(fields.take(fields.number(2)));
}

Cards cardsIn(const Tlvs& reply) {
    Fields fields(reply, 0x10);
    const auto primary = fields.number(2) >> 8U; // the card of the primary 3GPP subscription, or FF
    fields.take(6);
    Cards cards;
    for (auto left = fields.number(); left > 0; --left) {
        cards.bySlot.push_back(readCard(fields));
    }
    const auto present = std::ranges::find(cards.bySlot, false, &Card::absent);
    if (primary < cards.bySlot.size()) {
        cards.active = primary + 1;
    } else if (present != cards.bySlot.end()) {
        cards.active = static_cast<unsigned>(present - cards.bySlot.begin()) + 1;
    }
    return cards;
}

std::vector<unsigned> logicalSlotsIn(const Tlvs& reply) {
    Fields fields(reply, 0x10);
    std::vector<unsigned> slots;
    for (auto left = fields.number(); left > 0; --left) {
        fields.take(4); // whether it has a card
        const bool active = fields.number(4) == 1;
        const auto logical = fields.number();
        slots.push_back(active ? logical : 0);
        fields.take(fields.number()); // the ICCID
    }
    return slots;
}

unsigned cardResultIn(const Tlvs& reply) {
    const auto found = reply.find(0x11);
    return found != reply.end() && found->second.size() == 2 ? found->second[0] * 256U + found->second[1] : 0;
}

} // namespace modemd::uim
