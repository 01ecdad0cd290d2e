#include "card/apdu.hpp"

namespace xcapsim::card {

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
    case Instruction::UpdateRecord:
        return "UPDATE RECORD";
    case Instruction::Status:
        return "STATUS";
    }
    return "UNKNOWN";
}

Instruction instructionOf(const Bytes& apdu) {
    return static_cast<Instruction>(apdu.size() > 1 ? apdu[1] : 0);
}

Command Command::parse(const Bytes& apdu) {
    constexpr std::size_t header = 4;
    require(apdu.size() >= header, Status::WrongLength);
    Command command{apdu[0], static_cast<Instruction>(apdu[1]), apdu[2], apdu[3]};
    std::size_t used = header;
    if (apdu.size() > header + 1) {
        const std::size_t lc = apdu[header];
        used += 1 + lc;
        require(lc > 0 && (apdu.size() == used || apdu.size() == used + 1), Status::WrongLength);
        command.data = slice(apdu, header + 1, lc);
    }
    if (apdu.size() > used) {
        command.le = apdu.back() == 0 ? maxLe : apdu.back();
    }
    return command;
}

std::size_t channelOf(std::uint8_t cla) {
    return (cla & 0x40U) != 0 ? 4 + (cla & 0x0FU) : cla & 0x03U;
}

std::uint8_t onChannel(std::uint8_t cla, std::size_t channel) {
    return static_cast<std::uint8_t>((cla & ((cla & 0x40U) != 0 ? 0x80U : 0xFCU)) | channel);
}

Bytes readBinaryApdu(std::size_t offset, std::size_t length) {
    return concat({{0x00, 0xB0}, bigEndian(offset, 2), bigEndian(length % maxLe, 1)});
}

Bytes readRecordApdu(std::size_t number, std::size_t length) {
    return concat({{0x00, 0xB2}, bigEndian(number, 1), {0x04}, bigEndian(length % maxLe, 1)});
}

Bytes tlv(std::uint8_t tag, const Bytes& value) {
    return concat({value.size() < 0x80 ? Bytes{tag} : Bytes{tag, 0x81}, lengthValue(value)});
}

Bytes lengthValue(const Bytes& value) {
    return concat({bigEndian(value.size(), 1), value});
}

} // namespace xcapsim::card
