#include "sim/fake_modem.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>

namespace xcapclient::sim::test {
namespace {

std::string succeeding(std::string_view line = "") {
    return fmt::format("\r\n{}\r\n\r\nOK\r\n", line);
}

} // namespace

FakeModem::FakeModem() : master_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)) {
    unlockpt(master_.get());
    device_ = ptsname(master_.get());
    slave_ = Descriptor(::open(device_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
}

void FakeModem::with(const std::function<void(State&)>& action) {
    const std::lock_guard lock(mutex_);
    action(state_);
}

FakeModem::State FakeModem::state() {
    const std::lock_guard lock(mutex_);
    return state_;
}

void FakeModem::serve(const std::stop_token& stop) {
    const Context context(std::chrono::hours(1), stop);
    std::string command;
    try {
        for (char next = 0; context.poll(master_.get(), POLLIN) && ::read(master_.get(), &next, 1) == 1;) {
            if (next != '\r') {
                command += next;
                continue;
            }
            const std::lock_guard lock(mutex_);
            state_.commands.push_back(command);
            const auto usual = reply(command);
            const auto said = state_.filter ? state_.filter(command, usual) : usual;
            EXPECT_EQ(::write(master_.get(), said.data(), said.size()), static_cast<ssize_t>(said.size()));
            command.clear();
        }
    } catch (const Error&) {
        return; // the test is over
    }
}

std::string FakeModem::reply(const std::string& command) {
    constexpr auto failing = "\r\nERROR\r\n";
    if (std::ranges::any_of(state_.unsupported, [&command](const auto& start) { return command.starts_with(start); })) {
        return failing;
    }
    auto& card = state_.card;
    const auto name = command.substr(0, command.find('='));
    const auto arguments = command.substr(command.find('=') + 1);
    const auto pieces = text::split(command, '"');
    const std::string quoted(pieces.size() > 1 ? pieces[1] : "");
    if (name == "AT+CPIN?") {
        return succeeding(card.pin.empty() ? "+CPIN: READY" : "+CPIN: SIM PIN");
    }
    if (name == "AT+CPIN") {
        const auto status = card.answer(fmt::format("0020000108{:F<16}", toHex(asBytes(quoted))));
        return status == "9000" ? succeeding() : "\r\n+CME ERROR: 16\r\n";
    }
    if (name == "AT+CCHO") {
        const auto channel = card.answer("0070000001").substr(0, 2);
        if (channel != "68" &&
            card.answer(fmt::format("{}A40404{:02X}{}", channel, quoted.size() / 2, quoted)) != "6A82") {
            return succeeding("+CCHO: " + channel.substr(1));
        }
        card.answer("007080" + channel + "00");
        return "\r\n+CME ERROR: 13\r\n";
    }
    if (name == "AT+CCHC") {
        return card.answer(fmt::format("0070800{}00", arguments.back())) == "9000" ? succeeding() : failing;
    }
    if (name == "AT+CGLA") {
        const auto response =
            card.answer(fmt::format("0{}{}", text::split(arguments, ',')[0].back(), quoted.substr(2)));
        return succeeding(fmt::format("+CGLA: {},\"{}\"", response.size(), response));
    }
    if (name == "AT+CSIM" && !quoted.empty()) {
        const auto response = card.answer(quoted);
        return succeeding(fmt::format("+CSIM: {},\"{}\"", response.size(), response));
    }
    if (name == "AT+CRSM") {
        return succeeding(restricted(arguments));
    }
    return name == "AT+CMEE" || name == "AT+CSIM" ? succeeding() : failing;
}

/// Like a real modem, this leaves the basic channel wherever the last file was.
std::string FakeModem::restricted(const std::string& arguments) {
    std::vector<unsigned> numbers;
    for (const auto field : text::split(arguments, ',')) {
        numbers.push_back(text::parseUnsigned(field).value_or(0));
    }
    numbers.resize(5);
    auto& card = state_.card;
    card.answer(numbers[1] >> 8U == 0x2F ? "00A40004023F00" : "00A40004027FFF");
    auto response = card.answer(fmt::format("00A4000402{:04X}", numbers[1]));
    if (response != "6A82") {
        response =
            card.answer(fmt::format("00{:02X}{:02X}{:02X}{:02X}", numbers[0], numbers[2], numbers[3], numbers[4]));
    }
    const auto status = bytesOf(response.substr(response.size() - 4));
    return fmt::format("+CRSM: {},{},\"{}\"", status[0], status[1], response.substr(0, response.size() - 4));
}

} // namespace xcapclient::sim::test
