#include "card/apdu.hpp"

#include <algorithm>
#include <glib.h>

namespace modemd {
namespace {

bool aidStartsWith(const Bytes& aid, const Bytes& prefix) {
    return aid.size() >= prefix.size() && std::equal(prefix.begin(), prefix.end(), aid.begin());
}

} // namespace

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
