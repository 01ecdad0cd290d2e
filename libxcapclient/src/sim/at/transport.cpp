#include "sim/at/transport.hpp"

#include "sim/at/modem_pin.hpp"
#include "sim/channel.hpp"

#include <algorithm>
#include <array>
#include <fmt/core.h>

namespace xcapclient::sim::at {
namespace {

bool isUsimAid(ByteView aid) {
    return asText(aid).starts_with(asText(aidPrefix(Application::Usim)));
}

class ModemTransport : public Transport {
public:
    explicit ModemTransport(const std::string& device) : modem_(device) { forget(); }

    bool open(ByteView aid, const Context& context) override {
        if (modem_.connect(context) == Result::PinNeeded) {
            throw PinNeeded(place());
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
        if (isUsimAid(aid) && listed->empty()) {
            throw fault(place(), "no USIM could be reached with AT+CCHO, AT+CSIM or AT+CRSM; check that a USIM is "
                                 "in, and try another of the modem's AT ports");
        }
        return false;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        return Instruction{apdu[1]} == Instruction::Authenticate ? authenticate(apdu, context)
                                                                 : current_->transmit(apdu, context);
    }

    void close(const Context& context) noexcept override {
        const auto grace = tidyingTime(context);
        for (auto* route : {session_.get(), channel_.get(), basic_.get()}) {
            route->close(grace);
        }
        modem_.tidy(grace);
        modem_.disconnect();
    }

    [[nodiscard]] std::string place() const override { return modem_.place(); }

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
        order_ = {session_.get(), channel_.get(), basic_.get()};
        current_ = order_.front();
        lastOnChannel_.clear();
        directory_ = {};
    }

    std::vector<Bytes> applications(const Context& context) {
        auto aids = basic_->applications(context);
        return aids.empty() ? channel_->applications(context) : aids;
    }

    bool openOnSomeRoute(ByteView aid, const Context& context) {
        for (auto* route : order_) {
            if (route->open(aid, context)) {
                current_ = route;
                lastOnChannel_ = route == basic_.get() ? Bytes() : Bytes(aid.begin(), aid.end());
                return true;
            }
        }
        // That must not pass for a card without the application, which is another subscriber.
        if (std::ranges::any_of(order_, &Route::wasCrowded) || (!isUsimAid(aid) && hasRunOutOfChannels(context))) {
            throw ChannelsTaken(place(), isUsimAid(aid) ? "the USIM" : "the ISIM");
        }
        return false;
    }

    /// For a modem that gives no cause: the USIM, which had a channel a moment ago, gets none either.
    bool hasRunOutOfChannels(const Context& context) {
        return isUsimAid(lastOnChannel_) && !current_->open(lastOnChannel_, context);
    }

    /// Some firmware passes on every command but this one.
    Bytes authenticate(ByteView apdu, const Context& context) {
        try {
            auto response = current_->transmit(apdu, context);
            const auto status = statusOf(response);
            const bool plainAka = apdu[3] == 0x81; // a card without GBA may refuse that context in any way
            if (plainAka && (status == Status::InstructionUnsupported || status == Status::ClassUnsupported)) {
                leaveRoute(
                    fault(place(),
                          fmt::format(
                              "AUTHENTICATE is answered with {}; check that the modem's firmware passes it to the card",
                              describe(status))));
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
            ApduSession session(std::bind_front(&Route::transmit, current_), place());
            return session.send(selectById(ef::ad.id), context, ApduSession::Fetch::StatusOnly).status !=
                   Status::ChannelUnsupported;
        } catch (const Refused&) {
            return false;
        }
    }

    /// It becomes the last resort, since the refusal may have been a passing one.
    [[noreturn]] void leaveRoute(const Error& cause) {
        std::ranges::stable_partition(order_, [this](const Route* route) { return route != current_; });
        current_ = order_.front();
        lastOnChannel_.clear();
        throw WayRefused(cause.what());
    }

    Modem modem_;
    std::unique_ptr<Route> session_;
    std::unique_ptr<Route> channel_;
    std::unique_ptr<Route> basic_;
    std::array<Route*, 3> order_{}; ///< at first, from the safest down
    Bytes lastOnChannel_;           ///< the AID for which `current_` was chosen, unless that is the basic channel
    Route* current_ = nullptr;      ///< the one that worked last
    Directory directory_;
};

} // namespace

std::unique_ptr<Transport> makeTransport(const std::string& device) {
    return std::make_unique<ModemTransport>(device);
}

} // namespace xcapclient::sim::at
