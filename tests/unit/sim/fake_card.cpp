#include "sim/fake_card.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::sim::test {
namespace {

unsigned byteAt(const std::string& hex, std::size_t index) {
    return bytesOf(hex).at(index);
}

/// TS 102 221 11.1.3.2 and 11.1.5.2. 0 for none.
unsigned shortIdIn(const std::string& apdu) {
    if (byteAt(apdu, 1) == 0xB2) {
        return byteAt(apdu, 3) / 8;
    }
    return byteAt(apdu, 1) == 0xB0 && byteAt(apdu, 2) >= 0x80 ? byteAt(apdu, 2) - 0x80 : 0;
}

} // namespace

std::string simErrorOf(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        EXPECT_EQ(error.code(), ErrorCode::SimError);
        return error.what();
    }
    return "nothing was thrown";
}

std::string FakeCard::textFile(std::string_view text) {
    return fmt::format("{:F<128}", fmt::format("80{:02X}{}", text.size(), toHex(asBytes(text), LetterCase::Upper)));
}

FakeCard::FakeCard()
    : authentication("DB08A54211D5E3BA50BF10B40BA9A3C58B2A05BBF0D987B21BF8CB10F769BCD751044604127672711C6D3441") {
    files[master] = {{"2F00", {fmt::format("610B4F09{}FF", usim), fmt::format("610B4F09{}FF", isim)}},
                     {"2FE2", {"98001032547698103214"}}};
    files[usim] = {{"6F07", {"080910101032547698"}},
                   {"6FAD", {"00000003"}},
                   {"6F38", {"000000000000000008"}},
                   {"6F40", {std::string(28, 'F'), "07915155214365F7FFFFFFFFFFFF"}},
                   {"6FD6", {std::string(48, 'F')}}};
    files[isim] = {{"6F02", {textFile("user@ims.example.com")}},
                   {"6F04", {textFile("sip:user@ims.example.com"), textFile("")}},
                   {"6FAD", {"000000"}},
                   {"6F07", {"00"}}};
    channels[0] = {usim, usim};
}

long FakeCard::count(std::string_view instruction) const {
    return std::ranges::count_if(log, [instruction](const auto& apdu) { return apdu.substr(2, 2) == instruction; });
}

std::string FakeCard::answer(const std::string& apdu) {
    log.push_back(apdu);
    if (!channels.contains(byteAt(apdu, 0))) {
        return "6881";
    }
    auto& channel = channels[byteAt(apdu, 0)];
    const auto instruction = apdu.substr(2, 2);
    const auto data = apdu.substr(10, byteAt(apdu, 4) * std::size_t{2});
    if (!speaksT1 && apdu.size() > 10 + data.size()) {
        return "6700";
    }
    if (instruction == "70") {
        return manageChannel(apdu);
    }
    if (instruction == "A4") {
        return select(channel, apdu, data);
    }
    if (instruction == "C0") {
        return std::exchange(channel.heldBack, "") + "9000";
    }
    if (instruction == "20") {
        return verify(data);
    }
    if (!pin.empty() && channel.directory != master) {
        return "6982";
    }
    if (instruction == "88") {
        if (channel.directory == master) {
            return "6985";
        }
        return authentication.size() == 4 ? authentication : deliver(channel, apdu, authentication);
    }
    if (const auto shortId = shortIdIn(apdu); shortId != 0) {
        const std::map<unsigned, std::string> ids{
            {2, "6F02"}, {3, "6FAD"}, {4, channel.directory == usim ? "6F38" : "6F04"}, {7, "6F07"}};
        if (!files[channel.directory].contains(ids.at(shortId))) {
            return "6A82";
        }
        channel.file = ids.at(shortId);
    }
    auto& content = files[channel.directory][channel.file].at(instruction == "B2" ? byteAt(apdu, 2) - 1 : 0);
    if (instruction == "D6") {
        content = data;
        return "9000";
    }
    return byteAt(apdu, 4) == content.size() / 2 ? content + "9000" : fmt::format("6C{:02X}", content.size() / 2);
}

std::string FakeCard::manageChannel(const std::string& apdu) {
    if (byteAt(apdu, 2) == 0x80) {
        return channels.erase(byteAt(apdu, 3)) == 1 ? "9000" : "6881";
    }
    for (unsigned number = 1; number <= spareChannels; ++number) {
        if (channels.try_emplace(number, Channel{"", master}).second) {
            return fmt::format("{:02X}9000", number);
        }
    }
    return "6881";
}

std::string FakeCard::select(Channel& channel, const std::string& apdu, const std::string& data) {
    const auto directory = files.lower_bound(data == "7FFF" ? channel.application : data);
    if (directory != files.end() && (data == "7FFF" || directory->first.starts_with(data))) {
        channel.directory = directory->first;
        channel.application = data == master ? channel.application : directory->first;
        return deliver(channel, apdu, "620482027821");
    }
    const std::string parent = byteAt(apdu, 2) == 0x08 ? master : channel.directory;
    if (!files[parent].contains(data)) {
        return "6A82";
    }
    channel.directory = parent;
    channel.file = data;
    const auto& parts = files[parent][data];
    const auto length = parts.front().size() / 2;
    return deliver(channel, apdu,
                   fmt::format("620B8205422100{:02X}{:02X}8002{:04X}", length, parts.size(), length * parts.size()));
}

std::string FakeCard::verify(const std::string& data) {
    if (data == pin) {
        pin.clear();
        attempts = 3;
        return "9000";
    }
    attempts -= data.empty() || attempts == 0 ? 0U : 1U;
    return fmt::format("63C{}", attempts);
}

std::string FakeCard::deliver(Channel& channel, const std::string& apdu, const std::string& data) const {
    if (speaksT1) {
        return apdu.size() / 2 == byteAt(apdu, 4) + 6 ? data + "9000" : "9000";
    }
    channel.heldBack = data;
    return fmt::format("61{:02X}", data.size() / 2);
}

bool PlainTransport::open(ByteView aid, const Context& /*context*/) {
    card_.channels[1] = {};
    return card_.answer("01A4040407" + toHex(aid, LetterCase::Upper)) != "6A82";
}

Bytes PlainTransport::transmit(ByteView apdu, const Context& /*context*/) {
    return bytesOf(card_.answer("01" + toHex(apdu.subspan(1), LetterCase::Upper)));
}

} // namespace xcapclient::sim::test
