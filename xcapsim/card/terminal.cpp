#include "card/terminal.hpp"

namespace xcapsim::card {

bool Terminal::noticeRestart() {
    if (std::exchange(knownRestarts_, slot_.restarts()) == slot_.restarts()) {
        return false;
    }
    slot_.card().activateUsim();
    return true;
}

Response Terminal::transmit(const Bytes& apdu) {
    apduNames_.emplace_back(nameOf(instructionOf(apdu)));
    const auto response = slot_.transmit(apdu);
    if (!response) {
        throw CardMissing{};
    }
    return *response;
}

/// Plays the transport layer of TS 102 221 7.3.1.1.
Response Terminal::complete(Bytes apdu) {
    auto response = transmit(apdu);
    if (response.is(Status::WrongLe) && apdu.size() == 5 && apdu.back() == 0) {
        apdu.back() = response.count();
        response = transmit(apdu);
    }
    while (response.is(Status::MoreData)) {
        const auto more = transmit({onChannel(0x00, channelOf(apdu[0])), 0xC0, 0x00, 0x00, response.count()});
        response = {concat({response.data, more.data}), more.status};
    }
    return response;
}

Response Terminal::exchange(std::size_t channel, Bytes apdu) {
    apdu[0] = onChannel(apdu[0], channel);
    if (slot_.card().speaksT1() && instructionOf(apdu) == Instruction::Select) {
        apdu.push_back(0x00);
    }
    return complete(apdu);
}

Response Terminal::onFile(std::size_t channel, Bytes path, const Bytes& apdu) {
    if (path.size() > 2 && fromBigEndian(slice(path, 0, 2)) == masterFileId) {
        path = slice(path, 2, path.size() - 2);
    }
    const auto selected = exchange(channel, concat({{0x00, 0xA4, 0x08, 0x04}, lengthValue(path)}));
    return selected.succeeded() && !apdu.empty() ? exchange(channel, apdu) : selected;
}

Response Terminal::onFileOf(const Bytes& aid, const Bytes& path, const Bytes& apdu) {
    if (aid.empty() || toHex(aid).starts_with(usimAidPrefix)) {
        return onFile(0, path, apdu);
    }
    const auto opening = open(aid);
    if (opening.result != Opening::Result::Opened) {
        return opening.response;
    }
    auto response = onFile(opening.channel, path, apdu);
    close(opening.channel);
    return response;
}

Opening Terminal::open(const Bytes& aid, std::uint8_t selectP2) {
    const auto opened = exchange(0, {0x00, 0x70, 0x00, 0x00, 0x01});
    if (!opened.succeeded()) {
        return {Opening::Result::NoChannel, 0, opened};
    }
    const std::size_t channel = opened.data[0];
    const auto selected =
        aid.empty() ? Response{} : exchange(channel, concat({{0x00, 0xA4, 0x04, selectP2}, lengthValue(aid)}));
    if (!selected.succeeded()) {
        close(channel);
        return {Opening::Result::SelectFailed, 0, selected};
    }
    return {Opening::Result::Opened, channel, selected};
}

Response Terminal::close(std::size_t channel) {
    return exchange(0, concat({{0x00, 0x70, 0x80}, bigEndian(channel, 1)}));
}

bool Terminal::verifyPin(std::string_view digits) {
    return exchange(0, concat({{0x00, 0x20, 0x00, 0x01}, lengthValue(Pin::encode(digits))})).succeeded();
}

} // namespace xcapsim::card
