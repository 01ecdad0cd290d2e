#include "sim/apdu.hpp"

#include "sim/transport.hpp"

#include <algorithm>
#include <fmt/format.h>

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

std::string_view meaningOf(Status status) {
    switch (status) {
    case Status::EndOfFile:
        return "end of file";
    case Status::WrongLength:
        return "wrong length";
    case Status::ChannelUnsupported:
        return "no such logical channel";
    case Status::PinNeeded:
        return "PIN needed";
    case Status::PinBlocked:
        return "PIN blocked";
    case Status::ConditionsNotMet:
        return "conditions of use not met";
    case Status::FileNotFound:
    case Status::DataNotFound:
        return "not found";
    case Status::ClassUnsupported:
        return "class not supported";
    case Status::ToolkitBusy:
        return "toolkit busy";
    case Status::WrongMac:
        return "wrong MAC";
    default:
        return {};
    }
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
    apdu[4] = data.empty() ? expected.value_or(0) : static_cast<std::uint8_t>(data.size());
    std::ranges::copy(data, apdu.begin() + headerSize);
    return apdu;
}

std::string describe(Status status) {
    const auto meaning = meaningOf(status);
    const auto word = fmt::format("{:04X}", static_cast<unsigned>(status));
    return meaning.empty() ? word : fmt::format("{} ({})", word, meaning);
}

Status statusOf(ByteView reply) {
    return static_cast<Status>(reply[reply.size() - 2] << 8U | reply.back());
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

Response ApduSession::send(const Command& command, const Context& context, Fetch fetch) {
    auto response = sendWithRightLength(command, context);
    while (response.status == Status::ToolkitBusy) { // the command was not carried out
        context.pause(toolkitPause);
        if (context.expired()) {
            throw fault(place_, "the card's toolkit stayed busy until the deadline; try again");
        }
        response = sendWithRightLength(command, context);
    }
    for (unsigned fetches = 0; response.sw1() == 0x61; ++fetches) {
        if (fetch == Fetch::StatusOnly) {
            return {};
        }
        if (fetches == mostFetches) {
            throw fault(place_, fmt::format("the card's answer to {} has no end", nameOf(command.instruction)));
        }
        Command next{.instruction = Instruction::GetResponse, .expected = response.sw2()};
        auto more = transmit(next.encode(), command.instruction, context);
        if (more.sw1() == 0x6C) {
            next.expected = more.sw2();
            more = transmit(next.encode(), command.instruction, context);
        }
        response.data.insert(response.data.end(), more.data.begin(), more.data.end());
        response.status = more.status;
    }
    return response;
}

/// Sends again only what is harmless to repeat, so never an AUTHENTICATE or a PIN.
Response ApduSession::sendWithRightLength(const Command& command, const Context& context) {
    auto sent = command.encode();
    const bool hasLe = sendLe_.value_or(false);
    if (hasLe) {
        sent = withLe(sent);
    }
    auto response = transmit(sent, command.instruction, context);
    if (command.instruction == Instruction::Select && !hasLe && response.data.empty() &&
        (response.ok() || response.status == Status::WrongLength)) {
        // A T=0 card would have offered the FCP with 61xx.
        auto second = transmit(withLe(sent), command.instruction, context);
        sendLe_ = second.ok() && !second.data.empty();
        return *sendLe_ ? second : response;
    }
    if (command.instruction == Instruction::Select && (response.ok() || response.sw1() == 0x61)) {
        sendLe_ = hasLe;
    }
    if (command.expected && (response.sw1() == 0x6C || (response.sw1() == 0x67 && response.sw2() != 0))) {
        sent.back() = response.sw2();
        return transmit(sent, command.instruction, context);
    }
    if (!command.expected && command.data.empty() && response.status == Status::WrongLength) {
        sent.pop_back(); // T=1 reads P3 as an Le
        return transmit(sent, command.instruction, context);
    }
    wipe(sent);
    return response;
}

Response ApduSession::transmit(const Bytes& apdu, Instruction purpose, const Context& context) {
    const auto header = ByteView(apdu).first(std::min(apdu.size(), headerSize));
    context.trace("card",
                  fmt::format("> {}{}{}", nameOf(Instruction{apdu[1]}), traced(header, false),
                              traced(ByteView(apdu).subspan(header.size()), purpose == Instruction::VerifyPin)));
    Response response{.data = link_(apdu, context)};
    if (response.data.size() < 2) {
        throw fault(place_,
                    fmt::format("the answer to {} has no status word; check the card's contacts", nameOf(purpose)));
    }
    response.status = statusOf(response.data);
    response.data.resize(response.data.size() - 2);
    context.trace("card", fmt::format("<{} {}", traced(response.data, purpose == Instruction::Authenticate),
                                      describe(response.status)));
    return response;
}

} // namespace xcapclient::sim
