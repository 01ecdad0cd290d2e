#include "card/usb_descriptors.hpp"

#include <array>

namespace xcapsim::card::usb {
namespace {

enum DescriptorType : std::uint8_t { DeviceType = 1, ConfigurationType = 2, StringType = 3 };

Bytes withLength(const Bytes& rest) {
    return concat({littleEndian(rest.size() + 1, 1), rest});
}

// MBIM 1.0 6.3 to 6.6.
Bytes configuration() {
    Bytes body;
    for (const auto* part : {
             "04000001020e0000",       // interface 0: communications, MBIM
             "24002001",               // CDC 1.20
             "24060001",               // union of the interfaces 0 and 1
             "241b000100102080000800", // MBIM 1.0: control messages of 4096 bytes, segments of 2048
             "241c000140dc05",         // extended: 64 outstanding commands, MTU 1500
             "058103400005",           // interrupt IN
             "040100000a000200",       // interface 1: data, NTBs; alternate 0 has no endpoints
             "040101020a000200",       // alternate 1
             "058202000200",           // bulk IN, 512 bytes
             "050202000200",           // bulk OUT
         }) {
        body = concat({body, withLength(hex(part))});
    }
    // Two interfaces, powered by the bus with 500 mA.
    return concat({{9, ConfigurationType}, littleEndian(9 + body.size(), 2), {2, 1, 0, 0x80, 250}, body});
}

std::optional<Bytes> stringDescriptor(std::uint8_t index) {
    constexpr std::array<std::string_view, 2> strings{"xcapsim", "Simulated MBIM modem"};
    if (index == 0) {
        return withLength({StringType, 0x09, 0x04}); // English
    }
    if (index > strings.size()) {
        return std::nullopt;
    }
    Bytes text{StringType};
    for (const auto letter : toBytes(strings.at(index - 1U))) {
        text = concat({text, {letter, 0}});
    }
    return withLength(text);
}

} // namespace

std::optional<Bytes> descriptor(std::uint8_t type, std::uint8_t index) {
    switch (type) {
    case DeviceType:
        // USB 2.0, communications class. 1209:0001 is pid.codes' id for tests, which no vendor's plugin claims.
        return withLength(hex("0100020200004009120100000101020001"));
    case ConfigurationType:
        return configuration();
    case StringType:
        return stringDescriptor(index);
    default:
        return std::nullopt;
    }
}

Bytes ntbParameters() {
    // Blocks of up to 16 KiB, with datagrams and tables at multiples of four.
    const auto eachWay = concat({littleEndian(16384, 4), {4, 0, 0, 0, 4, 0, 0, 0}});
    return concat({{28, 0, 1, 0}, eachWay, eachWay});
}

} // namespace xcapsim::card::usb
