#include "qmi/card.hpp"

#include "card/apdu.hpp"
#include "card/holding.hpp"
#include "qmi/port.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <utility>

namespace modemd {
namespace {

std::string qmiErrorText(unsigned error) {
    const char* name = qmi_protocol_error_get_string(static_cast<QmiProtocolError>(error));
    return name != nullptr ? fmt::format("QMI error {}", name) : fmt::format("QMI error {}", error);
}

bool isUnknownToFirmware(unsigned error) {
    return error == QMI_PROTOCOL_ERROR_INVALID_QMI_COMMAND || error == QMI_PROTOCOL_ERROR_NOT_SUPPORTED ||
           error == QMI_PROTOCOL_ERROR_DEVICE_UNSUPPORTED;
}

/// A channel belongs to the QMI client that opened it, so the two are taken and given back together.
class QmiCard : public ApduCard {
public:
    QmiCard(std::string device, unsigned slot, const std::string& key)
        : device_(std::move(device)), wantedSlot_(slot), holding_("qmi " + key) {}

    ~QmiCard() override { closeQuietly(); }

    void open(const Bytes& aid) override {
        open_ = false;
        noticeRestart();
        try {
            giveUpLate();
            if (!port_) {
                connect();
            }
            giveBackLeftovers();
            takeClient();
            takeChannel(aid);
        } catch (const NoAnswer&) {
            disconnect();
            throw;
        } catch (const Failure&) {
            closeQuietly();
            throw;
        }
        open_ = true;
    }

    Bytes transmit(const Bytes& apdu) override {
        if (!open_) {
            throw nothingOpen();
        }
        const auto reply = port_->ask(uim::sendApdu(held().client, held().slot, held().channel, apdu), cardTimeout);
        const auto error = uim::errorIn(reply);
        if (error == QMI_PROTOCOL_ERROR_NO_SIM) {
            throw emptySlot();
        }
        if (error != 0) {
            throw Failure(Failure::Kind::Failed,
                          fmt::format("the modem refuses a command for the card ({})", qmiErrorText(error)));
        }
        return uim::responseIn(reply);
    }

    /// What the modem does not take back now stays noted for the next open().
    void close() override {
        open_ = false;
        try {
            if (port_ && noticeRestart() && collectLate(briefTimeout)) {
                closeChannel();
                releaseClient();
            }
        } catch (const Failure&) {
            late_.reset();
            port_.reset();
            throw;
        }
        disconnect();
    }

private:
    [[nodiscard]] Holding::Numbers held() const { return holding_.get().value_or(Holding::Numbers{}); }

    void closeQuietly() {
        try {
            QmiCard::close();
        } catch (const std::exception& error) {
            g_message("%s: %s", device_.c_str(), error.what());
        }
    }

    /// False if the modem is not the one that we last talked to.
    bool noticeRestart() {
        const bool same = holding_.enter(qrtrNodeOf(device_) ? device_ : lifeOfPort(device_));
        if (!same) {
            late_.reset();
            port_.reset();
        }
        return same;
    }

    void connect() {
        port_ = std::make_unique<QmiPort>(device_);
        if (qrtrNodeOf(device_)) { // there a client is a socket, and has ended with its channels
            holding_.clear();
        }
    }

    void disconnect() {
        if (!late_) {
            port_.reset();
        }
    }

    /// Sends a request for a client or a channel. If the reply is late, it is still awaited, as it names what to give
    /// back.
    uim::Tlvs acquire(const uim::Request& request) {
        auto pending = port_->send(request);
        const auto reply = port_->collect(*pending, cardTimeout);
        if (!reply) {
            late_ = std::move(pending);
            throw NoAnswer();
        }
        note(*reply);
        return *reply;
    }

    void note(const uim::Tlvs& reply) {
        if (uim::errorIn(reply) != 0) {
            return;
        }
        auto numbers = held();
        if (numbers.client == 0) {
            numbers.client = uim::clientIn(reply);
        } else {
            numbers.channel = uim::channelIn(reply);
        }
        holding_.set(numbers);
    }

    /// False while a late reply is still missing.
    bool collectLate(std::chrono::seconds timeout) {
        if (auto pending = std::move(late_)) {
            if (const auto reply = port_->collect(*pending, timeout)) {
                note(*reply);
            } else {
                late_ = std::move(pending);
            }
        }
        return !late_;
    }

    /// A modem that answers a newer request has most likely dropped the older one.
    void giveUpLate() {
        try {
            if (!collectLate({})) {
                port_->ask(uim::askVersions(), cardTimeout);
                collectLate(briefTimeout);
            }
            late_.reset();
        } catch (const NoAnswer&) {
            throw;
        } catch (const Failure&) { // the proxy has gone
            late_.reset();
            port_.reset();
        }
    }

    void giveBackLeftovers() {
        try {
            closeChannel();
        } catch (const NoAnswer&) {
            // Either the modem hangs, which the next request shows, or it ignores a client that it has forgotten.
        }
        releaseClient();
    }

    void closeChannel() {
        if (const auto numbers = held(); numbers.channel != 0) {
            port_->ask(uim::closeChannel(numbers.client, numbers.slot, numbers.channel), briefTimeout);
            holding_.set({.client = numbers.client});
        }
    }

    void releaseClient() {
        if (held().client != 0) {
            port_->ask(uim::releaseClient(held().client), briefTimeout);
            holding_.clear();
        }
    }

    /// Nothing where the modem does not tell.
    template <typename Answer>
    std::optional<Answer> inquire(const uim::Request& request, Answer (*read)(const uim::Tlvs&)) {
        try {
            const auto reply = port_->ask(request, briefTimeout);
            return uim::errorIn(reply) == 0 ? std::optional(read(reply)) : std::nullopt;
        } catch (const Failure&) {
            return std::nullopt;
        }
    }

    unsigned logicalSlot(const std::optional<uim::Cards>& cards) {
        if (wantedSlot_ == 0 && cards) {
            return cards->active;
        }
        const auto slots = inquire(uim::askSlots(held().client), uim::logicalSlotsIn).value_or(std::vector<unsigned>{});
        if (wantedSlot_ == 0) {
            const auto active = std::ranges::find_if(slots, [](unsigned slot) { return slot != 0; });
            return active == slots.end() ? 1 : *active;
        }
        if (slots.empty()) {
            return wantedSlot_;
        }
        if (wantedSlot_ > slots.size() || slots[wantedSlot_ - 1] == 0) {
            throw Failure(
                Failure::Kind::NoCard,
                fmt::format("the modem has no active slot {}; switch to it, or leave the key slot out", wantedSlot_));
        }
        return slots[wantedSlot_ - 1];
    }

    void takeClient() {
        const auto error = uim::errorIn(acquire(uim::allocateClient()));
        if (error == QMI_PROTOCOL_ERROR_INVALID_SERVICE_TYPE || isUnknownToFirmware(error)) {
            throw NoWay(fmt::format("the firmware behind {} lacks QMI's UIM service", device_));
        }
        if (error != 0) {
            throw Failure(
                Failure::Kind::Failed,
                fmt::format("the modem gives us no QMI client ({}); if that lasts, reset it", qmiErrorText(error)));
        }
    }

    void takeChannel(const Bytes& prefix) {
        const auto client = held().client;
        const auto cards = inquire(uim::askCards(client), uim::cardsIn);
        const auto slot = logicalSlot(cards);
        const auto card = cards && slot <= cards->bySlot.size() ? cards->bySlot[slot - 1] : uim::Card{};
        const auto aid = wholeAid(prefix, card.aids);
        holding_.set({.client = client, .slot = slot});
        auto reply = acquire(uim::openChannel(client, slot, aid));
        if (isUnknownToFirmware(uim::errorIn(reply))) {
            reply = acquire(uim::openChannelTheOldWay(client, slot, aid));
            if (const auto error = uim::errorIn(reply);
                isUnknownToFirmware(error) || error == QMI_PROTOCOL_ERROR_MISSING_ARGUMENT) {
                throw NoWay(fmt::format("the firmware behind {} lacks QMI's logical channels", device_));
            }
        }
        if (uim::errorIn(reply) != 0) {
            explain(reply, card, aid);
        }
    }

    [[noreturn]] void explain(const uim::Tlvs& reply, const uim::Card& card, const Bytes& aid) const {
        const auto error = uim::errorIn(reply);
        const auto status = uim::cardResultIn(reply);
        if (card.absent || error == QMI_PROTOCOL_ERROR_NO_SIM) {
            throw emptySlot();
        }
        if (status == 0x6A82 || error == QMI_PROTOCOL_ERROR_SIM_FILE_NOT_FOUND) {
            throw noSuchApplication();
        }
        if (status == 0x6A81 || status == 0x6881 || error == QMI_PROTOCOL_ERROR_INSUFFICIENT_RESOURCES) {
            throw noFreeChannel();
        }
        if (card.locked) {
            throw lockedCard();
        }
        if (error == QMI_PROTOCOL_ERROR_DEVICE_NOT_READY || error == QMI_PROTOCOL_ERROR_UIM_UNINITIALIZED) {
            throw Failure(Failure::Kind::Failed,
                          fmt::format("the card is not ready ({}); try again", qmiErrorText(error)));
        }
        if (const auto failure = refusedOpen(aid, qmiErrorText(error));
            error == QMI_PROTOCOL_ERROR_ACCESS_DENIED && failure.kind() == Failure::Kind::Failed) {
            throw NoWay(fmt::format("the firmware behind {} denies access to the USIM", device_));
        }
        throw refusedOpen(aid, qmiErrorText(error));
    }

    std::string device_;
    unsigned wantedSlot_;
    Holding holding_;
    std::unique_ptr<QmiPort> port_; ///< while an application is open, or a reply is late
    std::unique_ptr<Pending> late_;
    bool open_ = false;
};

} // namespace

std::unique_ptr<ApduCard> makeQmiCard(const std::string& device, unsigned slot, const std::string& key) {
    return std::make_unique<QmiCard>(device, slot, key);
}

} // namespace modemd
