#include "card/modem_uicc.hpp"

#include <fmt/format.h>

namespace xcapsim::card {
namespace {

/// The length counts characters, not bytes.
Bytes apduArgument(const AtCommand& command, std::size_t lengthIndex) {
    auto apdu = command.bytes(lengthIndex + 1);
    require(apdu.size() >= 4 && command.number(lengthIndex, 522) == 2 * apdu.size(), AtError::IncorrectParameters);
    return apdu;
}

/// Without a path, the modem knows the MF's files by their first byte, and looks for others in the application.
Bytes pathOf(const AtCommand& command, std::size_t idIndex, std::size_t pathIndex) {
    const auto id = bigEndian(command.number(idIndex, 0xFFFF), 2);
    auto path = command.has(pathIndex) ? command.bytes(pathIndex) : Bytes{};
    require(path.size() % 2 == 0 && path.size() <= 8, AtError::IncorrectParameters);
    if (path.empty() && id[0] != 0x2F) {
        path = bigEndian(currentAdfId, 2);
    }
    return concat({path, id});
}

} // namespace

std::string ModemUicc::run(Handler handler, const AtCommand& command) {
    require(slot_.present(), AtError::SimNotInserted);
    if (terminal_.noticeRestart()) {
        sessions_.clear();
    }
    if (busyFor_ > 0) {
        --busyFor_;
        throw AtFailure{AtError::SimBusy};
    }
    require(!switches_.consume("busy"), AtError::SimBusy);
    const bool pinNeeded = !pin().satisfied();
    auto text = (this->*handler)(command);
    if (pinNeeded && pin().satisfied()) {
        busyFor_ = switches_.number("busy-after-pin", 3).value_or(0);
    }
    return text;
}

/// The bytes pass as they are, so 61xx and 6Cxx are the caller's to handle.
std::string ModemUicc::passThrough(const AtCommand& command, const Bytes& apdu) {
    const auto response = switches_.on("auto-response") ? terminal_.complete(apdu) : terminal_.transmit(apdu);
    const auto bytes = switches_.on("no-status-word") && !response.data.empty() ? response.data : response.encode();
    auto text = quotedHex(bytes);
    if (switches_.consume("garbage")) {
        text[1] = '?';
    }
    return fmt::format("{}: {},{}", command.name, 2 * bytes.size(), text);
}

std::string ModemUicc::quotedHex(const Bytes& bytes) const {
    return '"' + (switches_.on("lower-case") ? toHex(bytes) : toUpper(toHex(bytes))) + '"';
}

// +CIMI, 5.6.
std::string ModemUicc::imsi(const AtCommand& /*command*/) {
    require(pin().satisfied(), pin().attempts() == 0 ? AtError::PukRequired : AtError::PinRequired);
    return slot_.reportedImsi();
}

// +CPIN, 8.3.
std::string ModemUicc::pinState(const AtCommand& /*command*/) {
    if (pin().satisfied()) {
        return "+CPIN: READY";
    }
    return pin().attempts() == 0 ? "+CPIN: SIM PUK" : "+CPIN: SIM PIN";
}

std::string ModemUicc::enterPin(const AtCommand& command) {
    const auto digits = command.text(0);
    require(!pin().satisfied(), AtError::NotAllowed);
    require(pin().attempts() > 0, AtError::PukRequired);
    require(Pin::wellFormed(digits), AtError::IncorrectParameters);
    require(terminal_.verifyPin(digits), AtError::IncorrectPassword);
    return {};
}

// +CUAD, 8.48.
std::string ModemUicc::listApplications(const AtCommand& /*command*/) {
    return "+CUAD: " + quotedHex(slot_.card().files().master.children.front().content);
}

// +CSIM, 8.17.
std::string ModemUicc::genericAccess(const AtCommand& command) {
    if (switches_.on("csim-lock")) {
        if (command.arguments.size() == 1) {
            locked_ = command.number(0, 1) == 1;
            return {};
        }
        require(locked_, AtError::NotAllowed);
    }
    const auto apdu = apduArgument(command, 0);
    require(channelOf(apdu[0]) == 0 || !switches_.on("csim-basic-only"), AtError::SimFailure);
    require(instructionOf(apdu) != Instruction::ManageChannel || !switches_.on("modem-no-channels"),
            AtError::NotAllowed);
    return passThrough(command, apdu);
}

// +CRSM, 8.18.
std::string ModemUicc::restrictedAccess(const AtCommand& command) {
    return accessFile(command, 0, 0);
}

// +CCHO, 8.45.
std::string ModemUicc::openChannel(const AtCommand& command) {
    const auto aid = command.bytes(0);
    require(!aid.empty() && aid.size() <= 16, AtError::IncorrectParameters);
    require(!switches_.on("modem-no-channels"), AtError::NotAllowed);
    const auto opening = terminal_.open(aid);
    require(opening.result != Opening::Result::NoChannel,
            opening.response.status == Status::FunctionNotSupported ? AtError::MemoryFull : AtError::SimFailure);
    require(opening.result == Opening::Result::Opened, AtError::NotFound);
    const auto channel = opening.channel;
    // An older session may have lost this channel behind the modem's back.
    std::erase_if(sessions_, [channel](const auto& session) { return session.second == channel; });
    const auto id = newSessionId(channel);
    sessions_[toUpper(id)] = channel;
    return switches_.on("bare-session-id") ? id : "+CCHO: " + id;
}

std::string ModemUicc::newSessionId(std::size_t channel) {
    if (switches_.on("long-session-id")) {
        return fmt::format("{:016x}", 0x038AA22E + nextSession_++);
    }
    return std::to_string(switches_.on("bare-session-id") || switches_.on("cla-as-given") ? channel : nextSession_++);
}

std::size_t ModemUicc::sessionChannel(const AtCommand& command) const {
    const auto found = sessions_.find(command.arguments.front());
    require(found != sessions_.end(), AtError::InvalidIndex);
    return found->second;
}

// +CCHC, 8.46.
std::string ModemUicc::closeChannel(const AtCommand& command) {
    require(!switches_.consume("close-busy"), AtError::SimBusy);
    terminal_.close(sessionChannel(command));
    sessions_.erase(command.arguments.front());
    return switches_.on("cchc-line") ? "+CCHC" : "";
}

// +CGLA, 8.43: the modem puts the channel into the class byte.
std::string ModemUicc::genericChannelAccess(const AtCommand& command) {
    auto apdu = apduArgument(command, 1);
    const auto channel = sessionChannel(command);
    require(instructionOf(apdu) != Instruction::Authenticate || !switches_.on("cgla-no-authenticate"),
            AtError::NotAllowed);
    if (!switches_.on("cla-as-given")) {
        apdu[0] = onChannel(apdu[0], channel);
    }
    return passThrough(command, apdu);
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
        break;
    case Instruction::GetResponse:
        require(command.has(first + 4) || !switches_.on("crsm-needs-p3"), AtError::IncorrectParameters);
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
    const auto response = status ? terminal_.exchange(channel, {0x80, 0xF2, 0x00, 0x00, 0x00})
                                 : terminal_.onFile(channel, pathOf(command, first + 1, first + 6), apdu);
    const auto word = static_cast<unsigned>(response.status);
    return fmt::format("{}: {},{}{}", command.name, word / 256, word % 256,
                       response.data.empty() ? "" : "," + quotedHex(response.data));
}

} // namespace xcapsim::card
