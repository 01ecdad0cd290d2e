#include "sim/at/transport.hpp"

#include "sim/at/modem_pin.hpp"
#include "sim/channel.hpp"

#include <algorithm>

namespace xcapclient::sim::at {
namespace {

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
        if (std::ranges::equal(aid, aidPrefix(Application::Usim)) && listed->empty()) {
            throw fault(place(), "no USIM could be reached with AT+CCHO, AT+CSIM or AT+CRSM; check that a USIM is "
                                 "in, and try another of the modem's AT ports");
        }
        return false;
    }

    Bytes transmit(ByteView apdu, const Context& context) override { return current_->transmit(apdu, context); }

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
        current_ = session_.get();
        directory_ = {};
    }

    std::vector<Bytes> applications(const Context& context) {
        auto aids = basic_->applications(context);
        return aids.empty() ? channel_->applications(context) : aids;
    }

    /// From the safest route down.
    bool openOnSomeRoute(ByteView aid, const Context& context) {
        for (auto* route : {session_.get(), channel_.get(), basic_.get()}) {
            if (route->open(aid, context)) {
                current_ = route;
                return true;
            }
        }
        return false;
    }

    Modem modem_;
    std::unique_ptr<Route> session_;
    std::unique_ptr<Route> channel_;
    std::unique_ptr<Route> basic_;
    Route* current_ = nullptr; ///< the one that worked last
    Directory directory_;
};

} // namespace

std::unique_ptr<Transport> makeTransport(const std::string& device) {
    return std::make_unique<ModemTransport>(device);
}

} // namespace xcapclient::sim::at
