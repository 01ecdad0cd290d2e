#include "card/mbim_auth.hpp"

#include <algorithm>

namespace xcapsim::card::mbim {

/// The query has Rand and Autn. The response has Res, ResLen, IK, CK and Auts, each of a fixed size.
Answer authenticate(const Request& request, Terminal& terminal, const Switches& switches) {
    require(switches.on("mbim-aka") && request.cid == 1 && !request.set, Result::NoDeviceSupport);
    const auto ordered = [&switches](Bytes value, std::size_t size = 16) {
        if (switches.on("aka-little-endian")) {
            std::ranges::reverse(value);
        }
        value.resize(size);
        return value;
    };
    const auto challenge = concat(
        {lengthValue(ordered(slice(request.buffer, 0, 16))), lengthValue(ordered(slice(request.buffer, 16, 16)))});
    terminal.exchange(0, {0x00, 0xA4, 0x00, 0x0C, 0x02, 0x7F, 0xFF}); // the current application
    const auto apdu = concat({{0x00, 0x88, 0x00, 0x81}, lengthValue(challenge)});
    const auto response = terminal.exchange(0, apdu);
    require(response.status != Status::WrongMac, Result::AuthIncorrectAutn);
    require(response.succeeded(), Result::Failure);

    std::vector<Bytes> fields; // TS 31.102 7.1.2.1
    for (std::size_t at = 1; at < response.data.size(); at += 1U + response.data[at]) {
        fields.push_back(slice(response.data, at + 1, response.data[at]));
    }
    if (response.data.at(0) == 0xDC) {
        return {concat({Bytes(52), ordered(fields.at(0))}), Result::AuthSyncFailure};
    }
    return {concat(
        {ordered(fields.at(0)), words({fields[0].size()}), ordered(fields.at(2)), ordered(fields.at(1)), Bytes(16)})};
}

} // namespace xcapsim::card::mbim
