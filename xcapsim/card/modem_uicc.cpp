#include "card/modem_uicc.hpp"

#include <fmt/core.h>

namespace xcapsim::card {
namespace {

std::string quotedHex(const Bytes& bytes) {
    return '"' + toUpper(toHex(bytes)) + '"';
}

/// The length counts characters, not bytes.
Bytes apduArgument(const AtCommand& command, std::size_t lengthIndex) {
    auto apdu = command.bytes(lengthIndex + 1);
    require(apdu.size() >= 4 && command.number(lengthIndex, 522) == 2 * apdu.size(), AtError::IncorrectParameters);
    return apdu;
}

std::string apduReply(const AtCommand& command, const Response& response) {
    const auto bytes = response.encode();
    return fmt::format("{}: {},{}", command.name, 2 * bytes.size(), quotedHex(bytes));
}

Bytes selectPathApdu(const Bytes& path) {
    return concat({{0x00, 0xA4, 0x08, 0x04}, lengthValue(path)});
}

Bytes closeChannelApdu(std::size_t channel) {
    return concat({{0x00, 0x70, 0x80}, bigEndian(channel, 1)});
}

/// Without a path, the modem knows the MF's files by their first byte, and looks for others in the application.
Bytes pathOf(const AtCommand& command, std::size_t idIndex, std::size_t pathIndex) {
    const auto id = bigEndian(command.number(idIndex, 0xFFFF), 2);
    auto path = command.has(pathIndex) ? command.bytes(pathIndex) : Bytes{};
    require(path.size() % 2 == 0 && path.size() <= 8, AtError::IncorrectParameters);
    if (path.empty() && id[0] != 0x2F) {
        path = bigEndian(currentAdfId, 2);
    }
    if (!path.empty() && fromBigEndian(slice(path, 0, 2)) == masterFileId) {
        path = slice(path, 2, path.size() - 2);
    }
    return concat({path, id});
}

} // namespace

ModemUicc::ModemUicc(Uicc& card) : card_(card) {
    card_.activateUsim();
}

/// For the modem's own commands, where it plays the transport layer of TS 102 221 7.3.1.1 itself.
Response ModemUicc::exchange(std::size_t channel, Bytes apdu) {
    apdu[0] = onChannel(apdu[0], channel);
    auto response = card_.transmit(apdu);
    const auto word = bigEndian(static_cast<std::uint16_t>(response.status), 2);
    if (response.status == withCount(Status::MoreData, word[1])) {
        return card_.transmit({onChannel(0x00, channel), 0xC0, 0x00, 0x00, word[1]});
    }
    if (response.status == withCount(Status::WrongLe, word[1]) && apdu.back() == 0) {
        apdu.back() = word[1];
        return card_.transmit(apdu);
    }
    return response;
}

// +CIMI, 5.6.
std::string ModemUicc::imsi(const AtCommand& /*command*/) {
    require(card_.pin().satisfied(), card_.pin().attempts() == 0 ? AtError::PukRequired : AtError::PinRequired);
    return card_.profile().subscriber.imsi;
}

// +CPIN, 8.3.
std::string ModemUicc::pinState(const AtCommand& /*command*/) {
    if (card_.pin().satisfied()) {
        return "+CPIN: READY";
    }
    return card_.pin().attempts() == 0 ? "+CPIN: SIM PUK" : "+CPIN: SIM PIN";
}

std::string ModemUicc::enterPin(const AtCommand& command) {
    const auto digits = command.text(0);
    require(!card_.pin().satisfied(), AtError::NotAllowed);
    require(card_.pin().attempts() > 0, AtError::PukRequired);
    require(Pin::wellFormed(digits), AtError::IncorrectParameters);
    const auto response = exchange(0, concat({{0x00, 0x20, 0x00, 0x01}, lengthValue(Pin::encode(digits))}));
    require(response.status == Status::Ok, AtError::IncorrectPassword);
    return {};
}

// +CUAD, 8.48.
std::string ModemUicc::listApplications(const AtCommand& /*command*/) {
    return "+CUAD: " + quotedHex(card_.files().master.children.front().content);
}

// +CSIM, 8.17: the bytes pass as they are, so 61xx and 6Cxx are the caller's to handle.
std::string ModemUicc::genericAccess(const AtCommand& command) {
    return apduReply(command, card_.transmit(apduArgument(command, 0)));
}

// +CRSM, 8.18.
std::string ModemUicc::restrictedAccess(const AtCommand& command) {
    return accessFile(command, 0, 0);
}

// +CCHO, 8.45.
std::string ModemUicc::openChannel(const AtCommand& command) {
    const auto aid = command.bytes(0);
    require(!aid.empty() && aid.size() <= 16, AtError::IncorrectParameters);
    const auto opened = exchange(0, {0x00, 0x70, 0x00, 0x00, 0x01});
    require(opened.status == Status::Ok, AtError::MemoryFull);
    const std::size_t channel = opened.data[0];
    if (exchange(channel, concat({{0x00, 0xA4, 0x04, 0x04}, lengthValue(aid)})).status != Status::Ok) {
        exchange(0, closeChannelApdu(channel));
        throw AtFailure{AtError::NotFound};
    }
    // An older session may have lost this channel behind the modem's back.
    std::erase_if(sessions_, [channel](const auto& session) { return session.second == channel; });
    const auto id = std::to_string(nextSession_++);
    sessions_[id] = channel;
    return "+CCHO: " + id;
}

std::size_t ModemUicc::sessionChannel(const AtCommand& command) const {
    const auto found = sessions_.find(command.arguments.front());
    require(found != sessions_.end(), AtError::InvalidIndex);
    return found->second;
}

// +CCHC, 8.46.
std::string ModemUicc::closeChannel(const AtCommand& command) {
    exchange(0, closeChannelApdu(sessionChannel(command)));
    sessions_.erase(command.arguments.front());
    return {};
}

// +CGLA, 8.43: the modem puts the channel into the class byte.
std::string ModemUicc::genericChannelAccess(const AtCommand& command) {
    auto apdu = apduArgument(command, 1);
    apdu[0] = onChannel(apdu[0], sessionChannel(command));
    return apduReply(command, card_.transmit(apdu));
}

// +CRLA, 8.44.
std::string ModemUicc::restrictedChannelAccess(const AtCommand& command) {
    return accessFile(command, 1, sessionChannel(command));
}

/// From `first` on, the arguments are <command>,<fileid>,<P1>,<P2>,<P3>,<data>,<pathid>.
std::string ModemUicc::accessFile(const AtCommand& command, std::size_t first, std::size_t channel) {
    const auto byte = [&](std::size_t index) { return static_cast<std::uint8_t>(command.number(first + index, 0xFF)); };
    Bytes apdu;
    switch (static_cast<Instruction>(byte(0))) {
    case Instruction::Status:
    case Instruction::GetResponse:
        break;
    case Instruction::ReadBinary:
    case Instruction::ReadRecord:
        apdu = {0x00, byte(0), byte(2), byte(3), byte(4)};
        break;
    case Instruction::UpdateBinary:
    case Instruction::UpdateRecord:
        apdu = concat({{0x00, byte(0), byte(2), byte(3), byte(4)}, command.bytes(first + 5)});
        break;
    default:
        throw AtFailure{AtError::NotSupported};
    }

    const bool status = static_cast<Instruction>(byte(0)) == Instruction::Status;
    auto response = exchange(channel, status ? Bytes{0x80, 0xF2, 0x00, 0x00, 0x00}
                                             : selectPathApdu(pathOf(command, first + 1, first + 6)));
    if (response.status == Status::Ok && !apdu.empty()) {
        response = exchange(channel, apdu);
    }
    const auto word = static_cast<unsigned>(response.status);
    return fmt::format("{}: {},{}{}", command.name, word / 256, word % 256,
                       response.data.empty() ? "" : "," + quotedHex(response.data));
}

} // namespace xcapsim::card
