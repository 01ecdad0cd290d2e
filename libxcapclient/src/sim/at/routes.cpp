#include "sim/at/routes.hpp"

#include "sim/formats.hpp"
#include "sim/subscriber.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <set>
#include <utility>

namespace xcapclient::sim::at {

Refused::Refused(const Modem& modem, std::string_view name, const Reply& reply)
    : Interrupted(modem.place(),
                  fmt::format("the modem answered AT{} with {}; try again, or check that its firmware passes "
                              "APDUs to the card",
                              name, reply.ok() ? "a malformed line" : text::excerpt(reply.resultLine))),
      outright(!reply.ok()) {}

namespace {

Secret quotedHex(ByteView apdu) {
    const auto hex = toSecret(toHex(apdu, LetterCase::Upper));
    return toSecret(fmt::format("\"{}\"", hex.reveal()));
}

Bytes passOn(Modem& modem, std::string_view name, const Request& request, const Context& context) {
    const auto reply = modem.askCard(request, context);
    auto response = reply.ok() ? parseApdu(reply, name) : std::nullopt;
    if (!response) {
        throw Refused(modem, name, reply);
    }
    return std::move(*response);
}

std::string closingCommand(unsigned channel) {
    return fmt::format("AT+CSIM=10,{}", quotedHex(closeChannelCommand(channel).encode()).reveal());
}

std::optional<std::string> closeLateChannel(const Reply& late) {
    const auto response = parseApdu(late, "+CSIM").value_or(Bytes(2));
    const auto channel = channelNumber(ByteView(response).first(response.size() - 2));
    return channel ? std::optional(closingCommand(*channel)) : std::nullopt;
}

std::optional<std::string> closeLateSession(const Reply& late) {
    const auto id = parseSessionId(late);
    return id ? std::optional("AT+CCHC=" + *id) : std::nullopt;
}

/// +CSIM (TS 27.007 8.17), inside the lock that Telit's modems want round it.
class GenericAccess {
public:
    explicit GenericAccess(Modem& modem) : modem_(modem) {}

    Bytes transmit(ByteView apdu, const Context& context) {
        auto request = expecting("+CSIM", fmt::format("AT+CSIM={},", apdu.size() * 2), quotedHex(apdu));
        if (Instruction{apdu[1]} == Instruction::ManageChannel) {
            request.undo = closeLateChannel;
        }
        // Only a connection's first APDU is tried twice, and that one never authenticates.
        if (!std::exchange(started_, true)) {
            try {
                return passOn(modem_, "+CSIM", request, context);
            } catch (const Refused&) {
                locked_ = modem_.ask({"AT+CSIM=1"}, context).ok();
                if (!locked_) {
                    throw;
                }
            }
        }
        return passOn(modem_, "+CSIM", request, context);
    }

    void finish(const Context& context) noexcept {
        started_ = false;
        if (std::exchange(locked_, false)) {
            modem_.release("AT+CSIM=0", context);
        }
    }

    ApduSession session(const Context& context) {
        return {std::bind_front(&GenericAccess::transmit, this), modem_.place(), context};
    }

private:
    Modem& modem_;
    bool started_ = false;
    bool locked_ = false;
};

class SessionRoute : public Route {
public:
    using Route::Route;

    bool open(ByteView aid, const Context& context) override {
        const auto reply =
            modem.askCard({.head = fmt::format("AT+CCHO=\"{}\"", toHex(aid, LetterCase::Upper)),
                           .recognises = [](const Reply& any) { return parseSessionId(any).has_value(); },
                           .undo = closeLateSession,
                           .needsCause = false},
                          context);
        id_ = reply.ok() ? parseSessionId(reply) : std::nullopt;
        foundNoFreeChannel = reply.result == Result::MemoryFull;
        unproven_ = proven_.contains(std::string(asText(aid))) ? Bytes() : Bytes(aid.begin(), aid.end());
        if (id_ && (unproven_.empty() || !provesFirst_ || prove(std::exchange(unproven_, {}), context))) {
            return true;
        }
        close(context);
        return false;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        if (const auto aid = std::exchange(unproven_, {}); !aid.empty()) {
            if (auto subject = proveByReading(aid, apdu, context)) {
                return std::move(*subject);
            }
            provesFirst_ = true;
            if (!prove(aid, context)) {
                throw Interrupted(modem.place(), "AT+CGLA does not reach the card's application; try again");
            }
        }
        return passToSession(apdu, context);
    }

    void close(const Context& context) noexcept override {
        if (const auto id = std::exchange(id_, std::nullopt)) {
            modem.release("AT+CCHC=" + *id, context);
        }
    }

private:
    Bytes passToSession(ByteView apdu, const Context& context) {
        const auto sent = toSecret(onChannel(apdu, idInClass_ ? channel().value_or(0) : 0));
        const auto head = fmt::format("AT+CGLA={},{},", id_.value(), apdu.size() * 2);
        auto proven = std::exchange(proven_, {}); // another modem may have taken this one's place
        auto response = passOn(modem, "+CGLA", expecting("+CGLA", head, quotedHex(asBytes(sent.reveal()))), context);
        if (statusOf(response) != Status::ChannelUnsupported && statusOf(response) != Status::ClassUnsupported) {
            proven_ = std::move(proven);
        }
        return response;
    }

    /// A session's first command mostly reads EF_IMSI or EF_IMPI. Where that comes, no other proof is needed.
    std::optional<Bytes> proveByReading(ByteView aid, ByteView apdu, const Context& context) {
        if (Instruction{apdu[1]} != Instruction::ReadBinary) {
            return std::nullopt;
        }
        try {
            idInClass_ = channel().has_value();
            auto response = passToSession(apdu, context);
            if (namesSubscriber(isUsimAid(aid) ? Application::Usim : Application::Isim,
                                ByteView(response).first(response.size() - 2))) {
                proven_.emplace(asText(aid));
                return response;
            }
        } catch (const Refused& refusal) {
            context.trace("at", refusal.what());
        }
        return std::nullopt;
    }

    /// TS 27.007 8.43 has the modem set the channel in CLA. Some pass CLA on, and their id is the channel. Those
    /// would run a command with CLA 00 on their own channel, so that is tried last.
    bool prove(ByteView aid, const Context& context) {
        for (const bool idInClass : {true, false}) {
            idInClass_ = idInClass;
            if ((!idInClass || channel()) && reaches(aid, context)) {
                proven_.emplace(asText(aid));
                return true;
            }
        }
        proven_.clear();
        return false;
    }

    /// Selecting the current application does no harm on another's channel, and its FCP says which one it is.
    bool reaches(ByteView aid, const Context& context) {
        try {
            const auto response = session(context).send(selectById(currentApplication));
            const auto name = asText(parseApplicationName(response.data));
            return response.status != Status::ChannelUnsupported && response.status != Status::ClassUnsupported &&
                   !response.malfunction() && (name.starts_with(asText(aid)) || asText(aid).starts_with(name));
        } catch (const Refused&) {
            return false;
        }
    }

    [[nodiscard]] std::optional<unsigned> channel() const {
        const auto number = text::parseUnsigned(id_.value()).value_or(0);
        return number >= 1 && number <= 19 ? std::optional(number) : std::nullopt;
    }

    std::optional<std::string> id_;
    std::set<std::string> proven_; ///< the AIDs that have been reached
    Bytes unproven_;               ///< the AID of the open session, until it has been reached
    bool provesFirst_ = false;     ///< reading has once failed to prove a session
    bool idInClass_ = false;
};

class ChannelRoute : public Route {
public:
    using Route::Route;

    bool open(ByteView aid, const Context& context) override {
        bool selected = false;
        onNewChannel(context, [&](ApduSession& channel) {
            const auto response = channel.send(selectByAid(aid), ApduSession::Fetch::StatusOnly);
            cardRuledItOut = cardRuledItOut || response.status == Status::FileNotFound;
            selected = response.ok();
        });
        if (!selected) {
            close(context);
        }
        return selected;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        const auto sent = toSecret(onChannel(apdu, channel_.value()));
        return generic_.transmit(asBytes(sent.reveal()), context);
    }

    void close(const Context& context) noexcept override {
        if (const auto channel = std::exchange(channel_, std::nullopt)) {
            modem.release(closingCommand(*channel), context);
        }
        generic_.finish(context);
    }

    std::vector<Bytes> applications(const Context& context) override {
        std::vector<Bytes> aids;
        onNewChannel(context, [&](ApduSession& channel) { aids = Files(channel).applications(); });
        close(context);
        return aids;
    }

private:
    void onNewChannel(const Context& context, const std::function<void(ApduSession&)>& step) {
        foundNoFreeChannel = false;
        cardRuledItOut = false;
        try {
            const auto opened = generic_.session(context).send(openChannelCommand());
            foundNoFreeChannel = opened.status == Status::FunctionUnsupported;
            cardRuledItOut = opened.status == Status::ChannelUnsupported;
            channel_ = channelNumber(opened.data);
            if (channel_) {
                auto channel = session(context);
                step(channel);
            }
        } catch (const Interrupted& error) { // some modems open a channel, and then let nothing through on it
            context.trace("at", error.what());
        }
    }

    GenericAccess generic_{modem};
    std::optional<unsigned> channel_;
};

class BasicRoute : public Route {
public:
    using Route::Route;

    bool open(ByteView aid, const Context& context) override {
        if (!isUsimAid(aid)) {
            return false;
        }
        usim_.assign(aid.begin(), aid.end());
        isRestricted_ = restricted_.reaches(ef::imsi, context);
        try {
            return isRestricted_ || enterUsim(context);
        } catch (const Refused&) {
            close(context);
            return false;
        }
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        if (isRestricted_ && RestrictedAccess::carries(apdu)) {
            return restricted_.transmit(apdu, context);
        }
        const Instruction instruction{apdu[1]};
        if (instruction == Instruction::Select && (apdu[5] == 0x2F || apdu[5] == 0x3F)) {
            return {0x6A, 0x82}; // the modem would be left in the master file without knowing it
        }
        if (isRestricted_ && instruction == Instruction::Authenticate) {
            enterUsim(context); // the modem's last file may lie outside it
        }
        return generic_.transmit(instruction == Instruction::Authenticate && needsLe_ ? withLe(apdu) : apdu, context);
    }

    void close(const Context& context) noexcept override { generic_.finish(context); }

    std::vector<Bytes> applications(const Context& context) override {
        ApduSession restricted(std::bind_front(&RestrictedAccess::transmit, &restricted_), modem.place(), context);
        return restricted_.reaches(ef::dir, context) ? Files(restricted).applications() : std::vector<Bytes>();
    }

private:
    /// Makes the active application the current directory. Only where there is none is the USIM selected.
    bool enterUsim(const Context& context) {
        auto basic = generic_.session(context);
        const bool entered = basic.send(selectById(currentApplication)).ok() || basic.send(selectByAid(usim_)).ok();
        needsLe_ = basic.needsLe.value_or(false);
        return entered;
    }

    GenericAccess generic_{modem};
    RestrictedAccess restricted_{modem};
    Bytes usim_;
    bool isRestricted_ = false;
    bool needsLe_ = false;
};

} // namespace

std::unique_ptr<Route> makeSessionRoute(Modem& modem) {
    return std::make_unique<SessionRoute>(modem);
}

std::unique_ptr<Route> makeChannelRoute(Modem& modem) {
    return std::make_unique<ChannelRoute>(modem);
}

std::unique_ptr<Route> makeBasicRoute(Modem& modem) {
    return std::make_unique<BasicRoute>(modem);
}

} // namespace xcapclient::sim::at
