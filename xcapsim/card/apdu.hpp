#pragma once

#include "common/bytes.hpp"

namespace xcapsim::card {

/// TS 102 221 10.2.1 and TS 31.102 7.3.
enum class Status : std::uint16_t {
    Ok = 0x9000,
    OkWithToolkitCommand = 0x9100,
    ToolkitBusy = 0x9300,
    MoreData = 0x6100,
    EndOfFile = 0x6282,
    AttemptsLeft = 0x63C0,
    WrongLength = 0x6700,
    ChannelNotSupported = 0x6881,
    SecureMessagingNotSupported = 0x6882,
    WrongFileStructure = 0x6981,
    SecurityNotSatisfied = 0x6982,
    PinBlocked = 0x6983,
    PinDisabled = 0x6984,
    ConditionsNotSatisfied = 0x6985,
    NoEfSelected = 0x6986,
    WrongData = 0x6A80,
    FunctionNotSupported = 0x6A81,
    FileNotFound = 0x6A82,
    RecordNotFound = 0x6A83,
    WrongParameters = 0x6A86,
    ReferenceNotFound = 0x6A88,
    WrongOffset = 0x6B00,
    WrongLe = 0x6C00,
    UnknownInstruction = 0x6D00,
    UnknownClass = 0x6E00,
    WrongMac = 0x9862,
    ContextNotSupported = 0x9864,
};

/// For the status words whose low bits are a count. A count of 256 is written 00.
constexpr Status withCount(Status status, std::size_t count) {
    return static_cast<Status>(static_cast<std::size_t>(status) | (count & 0xFFU));
}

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
    UpdateRecord = 0xDC,
    Status = 0xF2,
};

std::string_view nameOf(Instruction instruction);
Instruction instructionOf(const Bytes& apdu);

/// Thrown to end a command with nothing but a status word.
struct StatusWordError {
    Status status;
};

inline void require(bool condition, Status otherwise) {
    if (!condition) {
        throw StatusWordError{otherwise};
    }
}

/// The most that a short APDU can ask for, with Le = 00.
constexpr std::size_t maxLe = 256;
/// The highest bit of P1 would make an offset a short file identifier.
constexpr std::size_t maxOffset = 0x7FFF;

/// TS 102 221 10.1.
struct Command {
    std::uint8_t cla = 0;
    Instruction instruction{};
    std::uint8_t p1 = 0;
    std::uint8_t p2 = 0;
    Bytes data;
    std::optional<std::size_t> le;

    /// Throws StatusWordError where the lengths do not add up.
    static Command parse(const Bytes& apdu);
};

struct Response {
    Bytes data;
    Status status = Status::Ok;

    bool succeeded() const { return status == Status::Ok || is(Status::OkWithToolkitCommand); }
    /// Compares SW1 only.
    bool is(Status kind) const { return status == withCount(kind, count()); }
    std::uint8_t count() const { return static_cast<std::uint8_t>(status); }
    Bytes encode() const { return concat({data, bigEndian(static_cast<std::uint16_t>(status), 2)}); }
};

/// TS 102 221 10.1.1: the logical channel that a class byte names.
std::size_t channelOf(std::uint8_t cla);
/// The class byte, moved to one of the channels 0 to 3.
std::uint8_t onChannel(std::uint8_t cla, std::size_t channel);

/// TS 102 221 11.1.3 and 11.1.5, of the current file. A length of 0 asks for all that there is.
Bytes readBinaryApdu(std::size_t offset, std::size_t length);
Bytes readRecordApdu(std::size_t number, std::size_t length);

/// BER-TLV, for values of up to 255 bytes.
Bytes tlv(std::uint8_t tag, const Bytes& value);
/// One length byte, then the value.
Bytes lengthValue(const Bytes& value);

} // namespace xcapsim::card
