#pragma once

#include "base/bytes.hpp"
#include "base/context.hpp"

#include <functional>

namespace xcapclient::sim {

/// TS 102 221 10.1.2.
enum class Instruction : std::uint8_t {
    VerifyPin = 0x20,
    ManageChannel = 0x70,
    Authenticate = 0x88,
    Select = 0xA4,
    ReadBinary = 0xB0,
    ReadRecord = 0xB2,
    GetResponse = 0xC0,
    UpdateBinary = 0xD6,
};

/// TS 102 221 10.2.1 and TS 31.102 7.3.
enum class Status : std::uint16_t {
    EndOfFile = 0x6282,
    WrongLength = 0x6700,
    ChannelUnsupported = 0x6881,
    PinNeeded = 0x6982,
    PinBlocked = 0x6983,
    ConditionsNotMet = 0x6985,
    FunctionUnsupported = 0x6A81,
    FileNotFound = 0x6A82,
    DataNotFound = 0x6A88,
    InstructionUnsupported = 0x6D00,
    ClassUnsupported = 0x6E00,
    Ok = 0x9000,
    ToolkitBusy = 0x9300,
    WrongMac = 0x9862,
};

/// A command without its class byte. The data may be a PIN.
struct Command {
    Instruction instruction;
    std::uint8_t p1 = 0;
    std::uint8_t p2 = 0;
    Bytes data;
    std::optional<std::uint8_t> expected; ///< Le

    ~Command() { wipe(data); }

    /// As T=0 has it, with CLA 00: five bytes and the data.
    [[nodiscard]] Bytes encode() const;
};

/// The data may be keys.
struct Response {
    Bytes data;
    Status status = Status::Ok;

    ~Response() { wipe(data); }

    [[nodiscard]] std::uint8_t sw1() const { return static_cast<std::uint8_t>(static_cast<unsigned>(status) >> 8U); }
    [[nodiscard]] std::uint8_t sw2() const { return static_cast<std::uint8_t>(status); }
    /// 91xx only adds that the toolkit has something for the modem.
    [[nodiscard]] bool ok() const { return status == Status::Ok || sw1() == 0x91; }
    /// The card is out of order, so the answer says nothing about what it holds.
    [[nodiscard]] bool malfunction() const { return sw1() == 0x64 || sw1() == 0x65 || sw1() == 0x6F; }
};

/// Such as "6A82 (not found)".
std::string describe(Status status);

/// The status word at the end of `reply`, which has two bytes or more.
Status statusOf(ByteView reply);

/// MANAGE CHANNEL (TS 102 221 11.1.17), for the basic channel.
Command openChannelCommand();
/// The number in the data of its answer. No value where the card has no channel to spare.
std::optional<unsigned> channelNumber(ByteView data);
Command closeChannelCommand(unsigned channel);

/// The same APDU on a logical channel (TS 102 221 10.1.1).
Bytes onChannel(ByteView apdu, unsigned channel);

/// The same APDU with Le, if it both sends and expects data. T=1 needs that and T=0 forbids it (TS 102 221 7.3).
Bytes withLe(ByteView apdu);

/// Sends one APDU, and returns the data and the status word.
using Link = std::function<Bytes(ByteView apdu, const Context& context)>;

/// Runs commands to their end over a link, whichever protocol the card speaks, and traces them. It lasts for one
/// step of a call, and must not outlive `context`.
class ApduSession {
public:
    /// Whether data that a T=0 card holds back is worth a GET RESPONSE.
    enum class Fetch { Data, StatusOnly };

    ApduSession(Link link, std::string place, const Context& context)
        : link_(std::move(link)), place_(std::move(place)), context_(context) {}

    Response send(const Command& command, Fetch fetch = Fetch::Data);

    [[nodiscard]] const std::string& place() const { return place_; }
    [[nodiscard]] const Context& context() const { return context_; }

    /// A modem does not say which protocol its card speaks. No value until a SELECT, here or earlier, has shown it.
    std::optional<bool> needsLe;

private:
    Response sendWithRightLength(const Command& command);
    Response transmit(const Bytes& apdu, Instruction purpose);

    Link link_;
    std::string place_;
    const Context& context_;
};

} // namespace xcapclient::sim
