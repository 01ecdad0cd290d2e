#include "modemmanager/commands.hpp"

#include "card/apdu.hpp"
#include "remote.hpp"

#include <fmt/format.h>
#include <libmm-glib.h>
#include <utility>

namespace modemd {
namespace {

constexpr const char* busyResult = "+CME ERROR: 14";
constexpr const char* openChannelLine = R"(AT+CSIM=10,"0070000001")";

/// The first group of the first match, or nothing.
std::string captured(const std::string& pattern, const std::string& text) {
    g_autoptr(GRegex) regex = g_regex_new(pattern.c_str(), G_REGEX_RAW, GRegexMatchFlags{}, nullptr);
    g_autoptr(GMatchInfo) match = nullptr;
    if (regex == nullptr || g_regex_match(regex, text.c_str(), GRegexMatchFlags{}, &match) == FALSE) {
        return "";
    }
    g_autofree char* group = g_match_info_fetch(match, 1);
    return group;
}

/// Our caller has no privileges. It must not dial, give a PIN, add a second command, or use another's channel.
bool isCardCommand(const std::string& line, const ChannelLease::Numbers& held) {
    std::string allowed = R"(CPIN\?|CMEE=1|CSIM=1|CSIM=10,"0070000001"|CCHO="[0-9A-F]+")"
                          R"(|CRSM=(178|192),12032(,\d+)*(,,"3F00")?)"; // EF_DIR
    if (!held.session.empty()) {
        allowed += fmt::format(R"(|CCHC={0}|CGLA={0},\d+,"[0-9A-F]+")", held.session);
    }
    if (held.channel != 0) {
        allowed += fmt::format(R"(|CSIM=10,"007080{:02X}00"|CSIM=\d+,"({:02X}|{:02X})[0-9A-F]+")", held.channel,
                               withChannel({0x00}, held.channel)[0], withChannel({0x80}, held.channel)[0]);
    }
    if (held.client != 0) {
        allowed += "|CSIM=0";
    }
    return !captured(fmt::format(R"(\AAT\+({})\z)", allowed), line).empty();
}

/// What is held after that command and its reply (TS 27.007 8.17, 8.45, 8.46).
ChannelLease::Numbers heldAfter(const std::string& line, const std::string& reply, ChannelLease::Numbers held) {
    if (reply == busyResult || !captured(R"((\+CSIM:\s*\d+,\s*"?9300\b))", reply).empty()) {
        return held;
    }
    if (line.starts_with("AT+CCHO=")) {
        held.session = captured(R"re((?m)^(?:\+CCHO\s*:)?\s*"?([[:xdigit:]]{1,20})"?\s*$)re", reply);
    } else if (line.starts_with("AT+CCHC=")) {
        held.session.clear();
    } else if (line == openChannelLine) {
        const auto digits = captured(R"(\+CSIM\s*:\s*\d+\s*,\s*"?([[:xdigit:]]{2})9[01][[:xdigit:]]{2}\b)", reply);
        const auto channel = static_cast<unsigned>(g_ascii_strtoull(digits.c_str(), nullptr, 16));
        held.channel = isLogicalChannel(channel) ? channel : 0;
    } else if (line.starts_with(R"(AT+CSIM=10,"007080)")) {
        held.channel = 0;
    } else if (line == "AT+CSIM=0" || (line == "AT+CSIM=1" && reply.ends_with("OK"))) {
        held.client = line.ends_with('1') ? 1 : 0;
    }
    return held;
}

class CommandChannel : public ApduCard {
public:
    CommandChannel(AtCommand send, ChannelLease lease) : send_(std::move(send)), lease_(std::move(lease)) {}

    ~CommandChannel() override {
        logFailureOf("Modem.Command", [&] { CommandChannel::close(); });
    }

    void open(const Bytes& /*aid*/) override {
        const bool commandsOpenedNothing = lent_;
        close();
        if (commandsOpenedNothing) {
            throw NoWay(refusedOpen("AT+CCHO and AT+CSIM").what());
        }
        if (!answers_) {
            exchange("AT+CMEE=1"); // harmless, and shows whether ModemManager passes commands on
        }
        lent_ = true;
        throw UseCommands();
    }

    Bytes transmit(const Bytes& /*apdu*/) override { throw nothingOpen(); }

    std::string command(const std::string& line) override {
        if (!lent_) {
            throw nothingOpen();
        }
        if (!isCardCommand(line, lease_.numbers())) {
            return "ERROR";
        }
        const bool opens = line.starts_with("AT+CCHO=") || line == openChannelLine;
        return opens && !closeChannel() ? busyResult : exchange(line);
    }

    /// What a busy card keeps stays noted for the next use.
    void close() override {
        lent_ = false;
        if (closeChannel() && lease_.numbers().client != 0) {
            exchange("AT+CSIM=0");
        }
    }

private:
    /// False while the card is busy.
    bool closeChannel() {
        if (const auto session = lease_.numbers().session; !session.empty()) {
            exchange("AT+CCHC=" + session);
        }
        if (const auto channel = lease_.numbers().channel; channel != 0) {
            exchange(fmt::format(R"(AT+CSIM=10,"007080{:02X}00")", channel));
        }
        return lease_.numbers().session.empty() && lease_.numbers().channel == 0;
    }

    std::string exchange(const std::string& line) {
        answers_ = false;
        auto reply = send_(line);
        answers_ = true;
        if (const auto held = heldAfter(line, reply, lease_.numbers()); held == ChannelLease::Numbers{}) {
            lease_.clear();
        } else if (held != lease_.numbers()) {
            lease_.set(held);
        }
        return reply;
    }

    AtCommand send_;
    ChannelLease lease_;
    bool lent_ = false;    ///< from open() to close()
    bool answers_ = false; ///< the last command reached the modem
};

/// The modem's own error, as it gave it. ModemManager's text is not passed on, as it may quote the command.
std::string finalResultOf(const remote::CallFailure& error) {
    if (error.is(MM_MOBILE_EQUIPMENT_ERROR, MM_MOBILE_EQUIPMENT_ERROR_SIM_PIN)) {
        throw lockedCard();
    }
    if (error.domain == MM_MOBILE_EQUIPMENT_ERROR) { // its codes are those of TS 27.007 9.2, and 100 for a plain ERROR
        return fmt::format("+CME ERROR: {}", error.code);
    }
    if (error.is(MM_CORE_ERROR, MM_CORE_ERROR_UNAUTHORIZED) || error.is(G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED)) {
        throw NoWay("ModemManager allows Modem.Command only when it runs with --debug");
    }
    if (error.domain == MM_CORE_ERROR) { // which code says that there is no port depends on the version
        throw NoWay("ModemManager has no usable AT port for Modem.Command");
    }
    if (error.is(MM_SERIAL_ERROR, MM_SERIAL_ERROR_RESPONSE_TIMEOUT) || error.timedOut()) {
        throw NoAnswer();
    }
    throw Failure(fmt::format("Modem.Command has failed ({})", error.name.empty() ? "no reply" : error.name));
}

} // namespace

std::unique_ptr<ApduCard> makeCommandChannel(AtCommand send, ChannelLease lease) {
    return std::make_unique<CommandChannel>(std::move(send), std::move(lease));
}

AtCommand modemCommand(const std::string& manager, const std::string& path) {
    // A domain's first use registers its names with GDBus.
    for (const auto domain : {mm_core_error_quark, mm_serial_error_quark, mm_mobile_equipment_error_quark}) {
        domain();
    }
    return [manager, path](const std::string& line) {
        // A late reply is lost to us, and the session's number with it, so an open gets longer.
        const auto timeout = cardTimeout * (line.starts_with("AT+CCHO") ? 3 : 1);
        const remote::Method method{MM_DBUS_INTERFACE_MODEM, "Command", "(s)", timeout + std::chrono::seconds(5)};
        const remote::Service service("ModemManager", manager, Failure::Kind::Failed);
        try {
            auto* arguments = g_variant_new("(su)", line.c_str(), static_cast<guint32>(timeout.count()));
            return remote::textOf(service.call(path, method, arguments)) + "\nOK";
        } catch (const remote::CallFailure& failure) {
            return finalResultOf(failure);
        }
    };
}

} // namespace modemd
