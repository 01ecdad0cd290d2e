#include "sim/at/routes.hpp"
#include "sim/pin.hpp"
#include "sim/sources.hpp"
#include "sim/subscriber.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::sim::at {
namespace {

constexpr unsigned mostFailedBasicReads = 2;
constexpr Context::Duration unlockingPause{100};

/// +CPIN (TS 27.007 8.3), on a connected modem that waits for the PIN. The routes serve to count attempts.
class ModemPinEntry : public PinEntry {
public:
    ModemPinEntry(Modem& modem, Route& basic, Route& channel, const Context& context)
        : modem_(modem), basic_(basic), channel_(channel), context_(context) {
        const auto reply = modem.ask(expecting("+CRSM", fmt::format("AT+CRSM=176,{},0,0,10", ef::iccid.id)), context);
        if (const auto file = parseRestricted(reply); file && file->size() == 12) {
            iccid.assign(file->begin(), file->end() - 2);
        }
    }

    /// The card's own count comes first: that of a modem may be out of date.
    std::optional<unsigned> attemptsLeft() override {
        if (const auto attempts = askCard(basic_)) {
            return attempts;
        }
        const auto attempts = parsePinAttempts(modem_.ask(expecting("+CPINR", "AT+CPINR=\"SIM PIN\""), context_));
        return attempts ? attempts : askCard(channel_);
    }

    bool verify(const Secret& pin) override {
        if (!modem_.ask({"AT+CPIN=", toSecret(fmt::format("\"{}\"", pin.reveal()))}, context_).ok()) {
            return modem_.cardState(context_) == Result::Ok; // somebody else may have been quicker
        }
        // The modem now reads the card; meanwhile it says that it is busy, or still that it is locked. The PIN was
        // right whatever comes of that, so waiting for the rest is left to the next connection.
        const auto patience = context_.within(unlockingPause * 30);
        while (patience.remaining() > unlockingPause &&
               parseCardState(modem_.ask(stateRequest(), context_)) == Result::PinNeeded) {
            context_.pause(unlockingPause);
        }
        return true;
    }

private:
    std::optional<unsigned> askCard(Route& route) {
        std::optional<unsigned> attempts;
        try {
            // The basic channel is always open, and asking changes nothing on it.
            if (&route == &basic_ || route.open(aidPrefix(Application::Usim), context_)) {
                auto session = route.session(context_);
                attempts = pinAttempts(session, reference);
            }
        } catch (const PinNeeded&) {
            context_.trace("at", "the modem passes no APDU on this way while it is locked");
        } catch (const Interrupted& error) {
            context_.trace("at", error.what());
        }
        route.close(context_);
        return attempts;
    }

    Modem& modem_;
    Route& basic_;
    Route& channel_;
    const Context& context_;
};

class ModemTransport : public Transport {
public:
    explicit ModemTransport(PortAddress address) : modem_(std::move(address)) { forget(); }

    bool open(ByteView aid, const Context& context) override {
        modem_.resume(context);
        // Most cards take the start of an AID, which saves reading EF_DIR.
        takesPrefix_ = takesPrefix_ && current_ == session_.get() && current_->open(aid, context);
        if (takesPrefix_) {
            return true;
        }
        // A remembered AID gets the remembered route only. If that fails, the card is a likelier cause than the modem.
        std::optional<std::vector<Bytes>> listed;
        const auto read = [this, &listed, &context] { return listed.emplace(applications(context)); };
        const auto select = [this, &listed, &context](ByteView whole) {
            return listed ? openOnSomeRoute(whole, context) : current_->open(whole, context);
        };
        if (directory_.select(aid, read, select)) {
            return true;
        }
        // The basic channel leads to any USIM, so it is the modem that is in the way.
        if (isUsimAid(aid) && listed->empty() && !modem_.isLent()) {
            throw fault(place(), "no USIM could be reached with AT+CCHO, AT+CSIM or AT+CRSM; check that a USIM is "
                                 "in, and try another of the modem's AT ports");
        }
        usimIsNext_ = !isUsimAid(aid) && !mayOpenLater(aid);
        return false;
    }

    /// A modem's ERROR may be its answer for good, or for the moment.
    [[nodiscard]] bool mayOpenLater(ByteView aid) const override {
        return !directory_.rulesOut(aid) && !channel_->cardRuledItOut;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        // That route reads with +CRSM, which may give the former IMSI although +CSIM has just shown the new one.
        if (current_ == basic_.get() && std::ranges::equal(apdu, readImsi().encode())) {
            auto session = basicChannel(context);
            if (auto imsi = session ? readSelectedImsi(*session) : Bytes(); !imsi.empty()) {
                imsi.insert(imsi.end(), {0x90, 0x00});
                return imsi;
            }
        }
        return Instruction{apdu[1]} == Instruction::Authenticate ? authenticate(apdu, context)
                                                                 : current_->transmit(apdu, context);
    }

    std::optional<ApduSession> basicChannel(const Context& context) override {
        if (failedBasicReads_ >= mostFailedBasicReads) {
            return std::nullopt;
        }
        return ApduSession(std::bind_front(&ModemTransport::readOnBasicChannel, this), place(), context);
    }

    void close(const Context& context) noexcept override {
        const auto grace = tidyingTime(context);
        modem_.leave(
            [this, &grace] {
                for (auto* route : {session_.get(), channel_.get(), basic_.get()}) {
                    route->close(grace);
                }
                if (std::exchange(usimIsNext_, false)) {
                    return;
                }
                modem_.numberErrorsLater(grace);
                // Has the modem itself go back into the USIM, where the next read on the basic channel needs it.
                if (std::exchange(outsideUsim_, false) && failedBasicReads_ < mostFailedBasicReads) {
                    modem_.release(fmt::format("AT+CRSM=176,{},0,0,1", ef::ad.id), grace);
                }
            },
            grace);
    }

    void finish() noexcept override { modem_.finish(); }

    [[nodiscard]] bool isSlow() const override { return true; }
    [[nodiscard]] std::string place() const override { return modem_.place(); }

    /// TS 27.007 5.1 to 5.3. An unsolicited line may be followed by a text message, so it spoils the reply.
    std::string model(const Context& context) override {
        if (modem_.isLent()) {
            return {};
        }
        std::vector<std::string> parts;
        try {
            modem_.connect(context);
            for (const std::string name : {"+CGMI", "+CGMM", "+CGMR"}) {
                const auto reply = modem_.ask({.head = "AT" + name, .needsCause = false}, context);
                std::vector<std::string_view> lines;
                std::ranges::transform(reply.lines, std::back_inserter(lines), &Secret::reveal);
                std::erase_if(lines, [](std::string_view line) { return line.starts_with("AT"); });
                const auto isUnsolicited = [&name](std::string_view line) {
                    return !line.starts_with(name) && (line.find_first_of("+^#%*") == 0 || line == "RING");
                };
                if (!lines.empty() && std::ranges::none_of(lines, isUnsolicited)) {
                    parts.emplace_back(text::trim(reply.value(name).value_or(lines.front())));
                }
            }
        } catch (const Error& error) {
            context.trace("at", error.what());
        }
        modem_.leave([] {}, tidyingTime(context));
        return text::join(parts, ", ");
    }

    std::unique_ptr<PinEntry> lockedModem(const Context& context) override {
        if (modem_.connect(context) != Result::PinNeeded) {
            return nullptr;
        }
        return std::make_unique<ModemPinEntry>(modem_, *basic_, *session_, context);
    }

    void reset() override { forget(); }

private:
    void forget() {
        session_ = makeSessionRoute(modem_);
        channel_ = makeChannelRoute(modem_);
        basic_ = makeBasicRoute(modem_);
        order_ = {session_.get(), channel_.get()};
        if (!modem_.isLent()) {
            order_.push_back(basic_.get());
        }
        current_ = order_.front();
        directory_ = {};
        takesPrefix_ = true;
        failedBasicReads_ = modem_.isLent() ? mostFailedBasicReads : 0;
    }

    std::vector<Bytes> applications(const Context& context) {
        outsideUsim_ = true;
        auto aids = basic_->applications(context);
        return aids.empty() ? channel_->applications(context) : aids;
    }

    /// +CSIM goes to the card, whereas a modem may answer +CIMI and +CRSM from its memory.
    Bytes readOnBasicChannel(ByteView apdu, const Context& context) {
        const auto line = fmt::format("AT+CSIM={},\"{}\"", apdu.size() * 2, toHex(apdu, LetterCase::Upper));
        try {
            modem_.resume(context);
            const auto reply = modem_.askCard(expecting("+CSIM", line), context);
            const auto response = reply.ok() ? parseApdu(reply, "+CSIM") : std::nullopt;
            outsideUsim_ = !response || response->size() == 2;
            failedBasicReads_ = !reply.ok() ? mostFailedBasicReads : outsideUsim_ ? failedBasicReads_ + 1 : 0;
            return response.value_or(Bytes{0x6A, 0x81});
        } catch (const PinNeeded&) {
            return {0x69, 0x82};
        } catch (const Error&) {
            failedBasicReads_ += context.expired() ? 1U : 0U; // a modem may ignore +CSIM
            throw;
        }
    }

    bool openOnSomeRoute(ByteView aid, const Context& context) {
        modem_.numberErrors(context); // for foundNoFreeChannel
        for (auto* route : order_) {
            if (route->open(aid, context)) {
                current_ = route;
                return true;
            }
        }
        // That must not pass for a card without the application, which is another subscriber.
        if (std::ranges::any_of(order_, &Route::foundNoFreeChannel)) {
            throw ChannelsTaken(place(), isUsimAid(aid) ? "the USIM" : "the ISIM");
        }
        return false;
    }

    /// Some firmware passes on every command but this one.
    Bytes authenticate(ByteView apdu, const Context& context) {
        try {
            auto response = current_->transmit(apdu, context);
            const auto status = statusOf(response);
            const bool plainAka = apdu[3] == 0x81; // a card without GBA may refuse that context in any way
            if (plainAka && (status == Status::InstructionUnsupported || status == Status::ClassUnsupported)) {
                leaveRoute(fault(place(), "AUTHENTICATE is answered with " + describe(status) +
                                              "; check that the modem's firmware passes it to the card"));
            }
            return response;
        } catch (const Refused& refusal) {
            if (refusal.outright && stillReachesCard(context)) {
                leaveRoute(refusal);
            }
            throw;
        }
    }

    bool stillReachesCard(const Context& context) {
        try {
            const auto response =
                current_->session(context).send(selectById(ef::ad.id), ApduSession::Fetch::StatusOnly);
            return response.status != Status::ChannelUnsupported;
        } catch (const Refused&) {
            return false;
        }
    }

    /// It becomes the last resort, since the refusal may have been a passing one.
    [[noreturn]] void leaveRoute(const Error& cause) {
        std::ranges::stable_partition(order_, [this](const Route* route) { return route != current_; });
        current_ = order_.front();
        throw WayRefused(cause.what());
    }

    Modem modem_;
    std::unique_ptr<Route> session_;
    std::unique_ptr<Route> channel_;
    std::unique_ptr<Route> basic_;
    std::vector<Route*> order_; ///< at first, from the safest down
    Route* current_ = nullptr;  ///< the one that worked last
    Directory directory_;
    bool takesPrefix_ = true;
    unsigned failedBasicReads_ = 0; ///< in a row
    bool outsideUsim_ = false;      ///< the basic channel may have been left outside the USIM
    bool usimIsNext_ = false;       ///< there is no ISIM, so whatever is sent now delays the next open()
};

} // namespace

std::unique_ptr<Transport> makeTransport(PortAddress address) {
    return std::make_unique<ModemTransport>(std::move(address));
}

} // namespace xcapclient::sim::at
