#include "modemmanager/at_card.hpp"

#include "card/apdu.hpp"
#include "glib.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <libmm-glib.h>
#include <thread>
#include <utility>

namespace modemd {
namespace {

std::string atHex(const Bytes& bytes) {
    return fmt::format("{:02X}", fmt::join(bytes, ""));
}

bool isAtHex(std::string_view text) {
    return std::ranges::all_of(text, [](char digit) { return g_ascii_isxdigit(digit); });
}

/// What follows the last of `marks`, or all, without quotes.
std::string_view atLastField(std::string_view reply, std::string_view marks) {
    const auto field = xcapclient::text::trim(reply.substr(reply.find_last_of(marks) + 1));
    return field.size() >= 2 && field.front() == '"' && field.back() == '"' ? field.substr(1, field.size() - 2) : field;
}

/// The hex digits that end a reply of +CGLA, +CSIM or +CRSM.
std::optional<Bytes> atData(std::string_view reply) {
    const auto digits = atLastField(reply, ",");
    if (digits.size() % 2 != 0 || !isAtHex(digits)) {
        return std::nullopt;
    }
    Bytes bytes;
    for (std::size_t at = 0; at < digits.size(); at += 2) {
        bytes.push_back(
            static_cast<std::uint8_t>(g_ascii_xdigit_value(digits[at]) * 16 + g_ascii_xdigit_value(digits[at + 1])));
    }
    return bytes;
}

/// Sends a command again, a few times, while the card is busy.
AtCommand patient(AtCommand command) {
    return [command = std::move(command)](const std::string& line) {
        constexpr unsigned mostPauses = 5;
        for (unsigned pauses = 0; pauses < mostPauses; ++pauses) {
            try {
                return command(line);
            } catch (const CardBusy&) {
                std::this_thread::sleep_for(std::chrono::milliseconds(100));
            }
        }
        return command(line);
    };
}

class AtCard : public ApduCard {
public:
    AtCard(AtCommand command, ChannelLease lease) : command_(patient(std::move(command))), lease_(std::move(lease)) {}

    ~AtCard() override {
        try {
            AtCard::close();
        } catch (const std::exception& error) {
            g_message("Modem.Command: %s", error.what());
        }
    }

    void open(const Bytes& prefix) override {
        close();
        aid_ = prefix;
        if (!channelFirst_ && openSession(aid_)) {
            return;
        }
        aid_ = wholeAid(prefix, applications());
        if (channelFirst_ || aid_ == prefix || !openSession(aid_)) {
            openChannel(aid_);
        }
    }

    Bytes transmit(const Bytes& apdu) override {
        const auto held = lease_.get();
        if (!held) {
            throw nothingOpen();
        }
        const auto onChannel = [this, &apdu] { return exchange("+CSIM=", withChannel(apdu, lease_.get()->channel)); };
        auto response = held->session.empty() ? onChannel() : inSession(held->session, apdu);
        // Some firmware lets +CGLA carry all but AUTHENTICATE. Had the card seen it, it would ask to resynchronise.
        if (!held->session.empty() && apdu.at(1) == 0x88 && (!response || response == Bytes{0x6D, 0x00}) &&
            changeToChannel()) {
            response = onChannel();
            channelFirst_ = response.has_value();
        }
        if (!response) {
            throw Failure(Failure::Kind::Failed, "the modem refuses a command for the card");
        }
        return *response;
    }

    void close() override {
        if (const auto held = lease_.get()) {
            // While the card is busy, this throws, and what is held is closed before the next open().
            if (!held->session.empty()) {
                command_("+CCHC=" + held->session);
            } else if (const auto reply = command_(fmt::format("+CSIM=10,\"007080{:02X}00\"", held->channel));
                       reply && atData(*reply) == Bytes{0x93, 0x00}) {
                throw CardBusy();
            }
            lease_.clear();
        }
    }

private:
    bool changeToChannel() {
        close();
        try {
            openChannel(wholeAid(aid_, applications()));
            return true;
        } catch (const Failure& failure) {
            g_message("Modem.Command: %s", failure.what());
            return false;
        }
    }

    std::optional<Bytes> exchange(const std::string& start, const Bytes& apdu) {
        const auto reply = command_(fmt::format("{}{},\"{}\"", start, apdu.size() * 2, atHex(apdu)));
        return reply ? std::optional(checkedResponse(atData(*reply).value_or(Bytes{}))) : std::nullopt;
    }

    /// Some modems set the channel in CLA, and others pass it on; for those, the session is the channel.
    std::optional<Bytes> inSession(const std::string& session, const Bytes& apdu) {
        const auto start = fmt::format("+CGLA={},", session);
        const auto channel = xcapclient::text::parseUnsigned(session).value_or(0);
        if (!isLogicalChannel(channel)) {
            return exchange(start, apdu);
        }
        auto response = exchange(start, withChannel(apdu, channel));
        const bool wrongClass = response == Bytes{0x68, 0x81} || response == Bytes{0x6E, 0x00};
        // Once the class has been taken, a refusal means a lost channel, and CLA 00 might reach the modem's own.
        classTaken_ = classTaken_ || (response && !wrongClass);
        return wrongClass && !classTaken_ ? exchange(start, apdu) : response;
    }

    bool openSession(const Bytes& aid) {
        const auto reply = command_(fmt::format("+CCHO=\"{}\"", atHex(aid)));
        if (!reply) {
            return false;
        }
        const auto session = atLastField(*reply, ":"); // Sierra's has 16 hex digits
        if (session.empty() || session.size() > 32 || !isAtHex(session)) {
            throw malformedAnswer();
        }
        classTaken_ = false;
        lease_.set({.session = std::string(session)});
        return true;
    }

    [[noreturn]] void refuse(const Bytes& aid) {
        throwIfUnlisted(aid, applications());
        throw NoWay(refusedOpen("AT+CCHO and AT+CSIM").what());
    }

    void openChannel(const Bytes& aid) {
        const auto opened = exchange("+CSIM=", {0x00, 0x70, 0x00, 0x00, 0x01}); // MANAGE CHANNEL
        if (opened == Bytes{0x6A, 0x81}) {
            throw noFreeChannel();
        }
        if (!opened || opened->size() != 3 || !isLogicalChannel(opened->front())) {
            refuse(aid);
        }
        lease_.set({.channel = opened->front()});
        Bytes select{0x00, 0xA4, 0x04, 0x0C, static_cast<std::uint8_t>(aid.size())};
        select.insert(select.end(), aid.begin(), aid.end());
        const auto response = exchange("+CSIM=", withChannel(select, opened->front()));
        const unsigned sw1 = response ? response->at(response->size() - 2) : 0;
        if (sw1 == 0x90 || sw1 == 0x91 || sw1 == 0x61) {
            return;
        }
        close();
        if (sw1 == 0x6A) {
            throw noSuchApplication();
        }
        refuse(aid); // some modems open a channel that they cannot use
    }

    Bytes readDirectory(const std::string& request) {
        const auto reply = command_("+CRSM=" + request);
        return reply ? atData(*reply).value_or(Bytes{}) : Bytes{};
    }

    /// From EF_DIR, which is file 12032 (TS 102 221 13.1).
    std::vector<Bytes> applications() {
        const auto fcp = readDirectory("192,12032,0,0,0");
        std::vector<Bytes> aids;
        if (fcp.size() < 9 || fcp[0] != 0x62 || fcp[2] != 0x82 || fcp[3] != 5) { // the descriptor comes first
            return aids;
        }
        for (unsigned number = 1; number <= std::min(unsigned{fcp[8]}, 8U); ++number) {
            const auto record = readDirectory(fmt::format("178,12032,{},4,{}", number, fcp[7]));
            if (record.empty()) {
                return {}; // a part of the list would deny an application that is there
            }
            if (record.size() > 4 && record[0] == 0x61 && record[2] == 0x4F && record.size() >= 4U + record[3]) {
                aids.emplace_back(record.begin() + 4, record.begin() + 4 + record[3]);
            }
        }
        return aids;
    }

    AtCommand command_;
    ChannelLease lease_;
    Bytes aid_;
    bool classTaken_ = false;   ///< in this session
    bool channelFirst_ = false; ///< +CSIM has carried an AUTHENTICATE that +CGLA refused
};

/// Returns for the modem's own ERROR. The error's text is not passed on, as it may quote the command.
void throwUnlessAtError(const GError* error) {
    const auto is = [error](GQuark domain, int code) { return g_error_matches(error, domain, code) != FALSE; };
    if (is(MM_CORE_ERROR, MM_CORE_ERROR_UNAUTHORIZED) || is(G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED)) {
        throw NoWay("ModemManager allows Modem.Command only when it runs with --debug");
    }
    if (is(MM_CORE_ERROR, MM_CORE_ERROR_UNSUPPORTED) || is(MM_CORE_ERROR, MM_CORE_ERROR_NOT_FOUND)) {
        throw NoWay("ModemManager has no AT port for Modem.Command");
    }
    if (is(MM_SERIAL_ERROR, MM_SERIAL_ERROR_RESPONSE_TIMEOUT) || is(G_IO_ERROR, G_IO_ERROR_TIMED_OUT)) {
        throw NoAnswer();
    }
    if (is(MM_MOBILE_EQUIPMENT_ERROR, MM_MOBILE_EQUIPMENT_ERROR_SIM_NOT_INSERTED)) {
        throw emptySlot();
    }
    if (is(MM_MOBILE_EQUIPMENT_ERROR, MM_MOBILE_EQUIPMENT_ERROR_SIM_PIN) ||
        is(MM_MOBILE_EQUIPMENT_ERROR, MM_MOBILE_EQUIPMENT_ERROR_SIM_PUK)) {
        throw lockedCard();
    }
    if (is(MM_MOBILE_EQUIPMENT_ERROR, MM_MOBILE_EQUIPMENT_ERROR_SIM_BUSY)) {
        throw CardBusy();
    }
    if (is(MM_MOBILE_EQUIPMENT_ERROR, MM_MOBILE_EQUIPMENT_ERROR_MEMORY_FULL)) {
        throw noFreeChannel();
    }
    if (error->domain != MM_MOBILE_EQUIPMENT_ERROR) {
        g_autofree char* name = g_dbus_error_get_remote_error(error);
        throw Failure(Failure::Kind::Failed,
                      fmt::format("Modem.Command has failed ({})", name != nullptr ? name : "no reply"));
    }
}

} // namespace

std::unique_ptr<ApduCard> makeAtCard(AtCommand command, ChannelLease lease) {
    return std::make_unique<AtCard>(std::move(command), std::move(lease));
}

AtCommand modemCommand(const std::string& manager, const std::string& path) {
    // A domain's first use registers its names with GDBus.
    for (const auto domain : {mm_core_error_quark, mm_serial_error_quark, mm_mobile_equipment_error_quark}) {
        domain();
    }
    return [manager, path](const std::string& command) -> std::optional<std::string> {
        // ModemManager drops a late reply, and the session's number with it, so an open gets longer.
        const auto seconds = static_cast<int>(cardTimeout.count()) * (command.starts_with("+CCHO") ? 3 : 1);
        g_autoptr(GError) error = nullptr;
        const Object<GDBusConnection> bus(g_bus_get_sync(G_BUS_TYPE_SYSTEM, nullptr, nullptr));
        const Variant reply(g_dbus_connection_call_sync(
            bus.get(), manager.c_str(), path.c_str(), MM_DBUS_INTERFACE_MODEM, "Command",
            g_variant_new("(su)", command.c_str(), static_cast<guint32>(seconds)), G_VARIANT_TYPE("(s)"),
            G_DBUS_CALL_FLAGS_NO_AUTO_START, (seconds + 5) * 1000, nullptr, &error));
        if (!reply) {
            if (error != nullptr) {
                throwUnlessAtError(error);
            }
            return std::nullopt;
        }
        const char* text = nullptr;
        g_variant_get(reply.get(), "(&s)", &text);
        return text;
    };
}

} // namespace modemd
