#include "card/apdu.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <glib.h>

namespace modemd {
namespace {

bool aidStartsWith(const Bytes& aid, const Bytes& prefix) {
    return aid.size() >= prefix.size() && std::equal(prefix.begin(), prefix.end(), aid.begin());
}

} // namespace

Failure malformedAnswer() {
    return {Failure::Kind::Failed, "the modem's answer is malformed; if that lasts, reset it"};
}

Failure emptySlot() {
    return {Failure::Kind::NoCard, "the modem has no card"};
}

Failure lockedCard() {
    return {Failure::Kind::Locked, "the card wants its PIN or PUK; unlock it through the modem"};
}

Failure noFreeChannel() {
    return {Failure::Kind::NoChannel, "the card has no free logical channel; try again, or reset the modem"};
}

Failure noSuchApplication() {
    return {Failure::Kind::NoApplication, "the card has no such application"};
}

Failure nothingOpen() {
    return {Failure::Kind::Failed, "no application is open, or the card was changed; try again"};
}

Failure refusedOpen(const std::string& refusal) {
    return {Failure::Kind::Failed, fmt::format("the modem refuses to open the card's application ({})", refusal)};
}

void throwIfUnlisted(const Bytes& prefix, std::span<const Bytes> listed) {
    if (!listed.empty() && std::ranges::none_of(listed, [&](const Bytes& aid) { return aidStartsWith(aid, prefix); })) {
        throw noSuchApplication();
    }
}

Bytes usimAid() {
    return {0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, 0x02};
}

bool isUsim(const Bytes& aid) {
    return aidStartsWith(aid, usimAid());
}

bool isRepeatable(const Bytes& apdu) {
    return apdu.at(1) == 0xB0 || apdu.at(1) == 0xA4;
}

Bytes withChannel(Bytes apdu, unsigned channel) {
    apdu.at(0) = static_cast<std::uint8_t>((apdu.at(0) & 0x80U) | (channel < 4 ? channel : 0x40 + channel - 4));
    return apdu;
}

Bytes checkedResponse(Bytes response) {
    const unsigned group = response.size() < 2 ? 0 : response[response.size() - 2] & 0xF0U;
    if (group != 0x60 && group != 0x90) {
        throw malformedAnswer();
    }
    return response;
}

Bytes wholeAid(const Bytes& prefix, std::span<const Bytes> listed) {
    const auto found =
        std::ranges::find_if(listed, [&](const Bytes& aid) { return aid.size() <= 16 && aidStartsWith(aid, prefix); });
    return found == listed.end() ? prefix : *found;
}

std::string shortDigest(std::string_view text) {
    g_autofree char* digest =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, text.data(), static_cast<gssize>(text.size()));
    return {digest, 16};
}

} // namespace modemd
