#include "sim/apdu.hpp"

#include "sim/transport.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim {
namespace {

constexpr std::size_t headerSize = 5;
constexpr unsigned mostFetches = 64;
constexpr Context::Duration toolkitPause{100};

std::string_view nameOf(Instruction instruction) {
    switch (instruction) {
    case Instruction::VerifyPin:
        return "VERIFY PIN";
    case Instruction::ManageChannel:
        return "MANAGE CHANNEL";
    case Instruction::Authenticate:
        return "AUTHENTICATE";
    case Instruction::Select:
        return "SELECT";
    case Instruction::ReadBinary:
        return "READ BINARY";
    case Instruction::ReadRecord:
        return "READ RECORD";
    case Instruction::GetResponse:
        return "GET RESPONSE";
    case Instruction::UpdateBinary:
        return "UPDATE BINARY";
    }
    return "command";
}

/// Hex digits or the mask, after a space; nothing for no bytes.
std::string traced(ByteView bytes, bool secret) {
    if (bytes.empty()) {
        return {};
    }
    return " " + (secret ? std::string(Secret::mask) : toHex(bytes, LetterCase::Upper));
}

} // namespace

Bytes Command::encode() const {
    Bytes apdu(headerSize + data.size());
    apdu[1] = static_cast<std::uint8_t>(instruction);
    apdu[2] = p1;
    apdu[3] = p2;
    apdu[4] = data.empty() ? expected.value_or(0) : lowByte(data.size());
    std::ranges::copy(data, apdu.begin() + headerSize);
    return apdu;
}

std::string describe(Status status) {
    static constexpr auto meanings = std::to_array<std::pair<Status, std::string_view>>({
        {Status::EndOfFile, "end of file"},
        {Status::WrongLength, "wrong length"},
        {Status::ChannelUnsupported, "no such logical channel"},
        {Status::PinNeeded, "PIN needed"},
        {Status::PinBlocked, "PIN blocked"},
        {Status::ConditionsNotMet, "conditions of use not met"},
        {Status::FileNotFound, "not found"},
        {Status::DataNotFound, "not found"},
        {Status::ClassUnsupported, "class not supported"},
        {Status::ToolkitBusy, "toolkit busy"},
        {Status::WrongMac, "wrong MAC"},
    });
    const auto word = fmt::format("{:04X}", static_cast<unsigned>(status));
    const auto known = std::ranges::find_if(meanings, [status](const auto& row) { return row.first == status; });
    return known == meanings.end() ? word : fmt::format("{} ({})", word, known->second);
}

Status statusOf(ByteView reply) {
    return static_cast<Status>(reply[reply.size() - 2] << 8U | reply.back());
}

Command openChannelCommand() {
    return {.instruction = Instruction::ManageChannel, .expected = 1};
}

std::optional<unsigned> channelNumber(ByteView data) {
    return data.size() == 1 && data[0] >= 1 && data[0] <= 19 ? std::optional<unsigned>(data[0]) : std::nullopt;
}

Command closeChannelCommand(unsigned channel) {
    return {.instruction = Instruction::ManageChannel, .p1 = 0x80, .p2 = static_cast<std::uint8_t>(channel)};
}

Bytes onChannel(ByteView apdu, unsigned channel) {
    Bytes result(apdu.begin(), apdu.end());
    result.at(0) = static_cast<std::uint8_t>(channel < 4 ? channel : 0x40 + channel - 4);
    return result;
}

Bytes withLe(ByteView apdu) {
    Bytes result(apdu.begin(), apdu.end());
    const Instruction instruction{apdu[1]};
    if ((instruction == Instruction::Select || instruction == Instruction::Authenticate) &&
        apdu.size() == headerSize + apdu[4]) {
        result.push_back(0);
    }
    return result;
}

Response ApduSession::send(const Command& command, Fetch fetch) {
    auto response = sendWithRightLength(command);
    while (response.status == Status::ToolkitBusy) { // the command was not carried out
        context_.pause(toolkitPause);
        if (context_.expired()) {
            throw fault(place_, "the card's toolkit stayed busy until the deadline; try again");
        }
        response = sendWithRightLength(command);
    }
    for (unsigned fetches = 0; response.sw1() == 0x61; ++fetches) {
        if (fetch == Fetch::StatusOnly) {
            return {};
        }
        if (fetches == mostFetches) {
            throw fault(place_, fmt::format("the card's answer to {} has no end", nameOf(command.instruction)));
        }
        Command next{.instruction = Instruction::GetResponse, .expected = response.sw2()};
        auto more = transmit(next.encode(), command.instruction);
        if (more.sw1() == 0x6C) {
            next.expected = more.sw2();
            more = transmit(next.encode(), command.instruction);
        }
        response.data.insert(response.data.end(), more.data.begin(), more.data.end());
        response.status = more.status;
    }
    return response;
}

/// Sends again only what is harmless to repeat, so never an AUTHENTICATE or a PIN.
Response ApduSession::sendWithRightLength(const Command& command) {
    const bool hasLe = needsLe.value_or(false);
    auto sent = hasLe ? withLe(command.encode()) : command.encode();
    auto response = transmit(sent, command.instruction);
    if (command.instruction == Instruction::Select && !hasLe && response.data.empty() &&
        (response.ok() || response.status == Status::WrongLength)) {
        // A T=0 card would have offered the FCP with 61xx.
        auto second = transmit(withLe(sent), command.instruction);
        needsLe = second.ok() && !second.data.empty();
        return *needsLe ? second : response;
    }
    if (command.instruction == Instruction::Select && (response.ok() || response.sw1() == 0x61)) {
        needsLe = hasLe;
    }
    if (command.expected && (response.sw1() == 0x6C || (response.sw1() == 0x67 && response.sw2() != 0))) {
        sent.back() = response.sw2();
        return transmit(sent, command.instruction);
    }
    if (!command.expected && command.data.empty() && response.status == Status::WrongLength) {
        sent.pop_back(); // T=1 reads P3 as an Le
        return transmit(sent, command.instruction);
    }
    wipe(sent);
    return response;
}

Response ApduSession::transmit(const Bytes& apdu, Instruction purpose) {
    const auto header = ByteView(apdu).first(std::min(apdu.size(), headerSize));
    context_.trace("card",
                   fmt::format("> {}{}{}", nameOf(Instruction{apdu[1]}), traced(header, false),
                               traced(ByteView(apdu).subspan(header.size()), purpose == Instruction::VerifyPin)));
    Response response{.data = link_(apdu, context_)};
    if (response.data.size() < 2) {
        throw fault(place_,
                    fmt::format("the answer to {} has no status word; check the card's contacts", nameOf(purpose)));
    }
    response.status = statusOf(response.data);
    response.data.resize(response.data.size() - 2);
    context_.trace("card", fmt::format("<{} {}", traced(response.data, purpose == Instruction::Authenticate),
                                       describe(response.status)));
    return response;
}

} // namespace xcapclient::sim
