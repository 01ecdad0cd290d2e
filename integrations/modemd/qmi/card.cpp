#include "card/ways.hpp"

#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "mbim/link.hpp"
#include "qmi/port.hpp"

#include <algorithm>
#include <fmt/format.h>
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

/// Asks the modem about its slots and cards, which it need not tell.
class SlotQuery {
public:
    SlotQuery(QmiPort& port, unsigned client) : port_(port), client_(client) {
        cards_ = inquire(uim::askCards(client), uim::cardsIn);
        mayHaveOtherSlots_ |= cards_ && cards_->bySlot.size() > 1;
    }

    /// That of a physical slot, or of the active one for 0.
    unsigned logicalSlot(unsigned wanted) {
        if (wanted == 0 && cards_) {
            return cards_->active;
        }
        const auto slots = inquire(uim::askSlots(client_), uim::logicalSlotsIn).value_or(std::vector<unsigned>{});
        mayHaveOtherSlots_ |= slots.size() > 1;
        if (wanted == 0) {
            const auto active = std::ranges::find_if(slots, [](unsigned slot) { return slot != 0; });
            return active == slots.end() ? 1 : *active;
        }
        if (slots.empty()) {
            return wanted;
        }
        if (wanted > slots.size() || slots[wanted - 1] == 0) {
            throw Failure(
                Failure::Kind::NoCard,
                fmt::format("the modem has no active slot {}; switch to it, or leave the key slot out", wanted));
        }
        return slots[wanted - 1];
    }

    [[nodiscard]] uim::Card cardIn(unsigned slot) const {
        return cards_ && slot <= cards_->bySlot.size() ? cards_->bySlot[slot - 1] : uim::Card{};
    }
    [[nodiscard]] uim::Card activeCard() const { return cardIn(cards_ ? cards_->active : 1); }
    /// Also where the modem has failed to tell this time.
    [[nodiscard]] bool mayHaveOtherSlots() const { return mayHaveOtherSlots_; }

private:
    template <typename Answer>
    std::optional<Answer> inquire(const uim::Request& request, Answer (*read)(const uim::Tlvs&)) {
        try {
            const auto reply = port_.ask(request, briefTimeout);
            const auto error = uim::errorIn(reply);
            if (error == 0) {
                return read(reply);
            }
            mayHaveOtherSlots_ |= !isUnknownToFirmware(error) && error != QMI_PROTOCOL_ERROR_ACCESS_DENIED;
        } catch (const Failure&) {
            mayHaveOtherSlots_ = true;
        }
        return std::nullopt;
    }

    QmiPort& port_;
    unsigned client_;
    std::optional<uim::Cards> cards_;
    bool mayHaveOtherSlots_ = false;
};

/// A channel belongs to the QMI client that opened it. The client is kept for the next one, unless something fails.
class QmiCard : public ApduCard {
public:
    QmiCard(std::string device, unsigned slot, const std::string& key, QmiPort::Framing framing)
        : device_(std::move(device)), framing_(framing), wantedSlot_(slot), lease_("qmi " + key) {}

    ~QmiCard() override { closeQuietly(false); }

    void open(const Bytes& aid) override {
        endUse();
        noticeRestart();
        try {
            giveUpLate();
            connect();
            if (std::exchange(state_, State::Closed) != State::ClientKept || held().client == 0 || !reuseClient(aid)) {
                giveBackLeftovers();
                takeClient();
                takeChannel(aid, cardTimeout);
            }
        } catch (const NoAnswer&) {
            disconnect();
            throw;
        } catch (const Failure& failure) {
            closeQuietly(failure.kind() == Failure::Kind::NoApplication);
            throw;
        }
        state_ = State::Open;
    }

    Bytes transmit(const Bytes& apdu) override {
        if (state_ != State::Open) {
            throw nothingOpen();
        }
        const auto reply = sendApdu(apdu);
        const auto error = uim::errorIn(reply);
        if (error == QMI_PROTOCOL_ERROR_NO_SIM) {
            throw emptySlot();
        }
        if (error != 0) {
            throw Failure(fmt::format("the modem refuses a command for the card ({})", qmiErrorText(error)));
        }
        return uim::responseIn(reply);
    }

    void close() override { giveBack(state_ != State::Closed); }

    /// Empty where the modem does not tell.
    std::vector<Bytes> applications() {
        try {
            noticeRestart();
            connect();
            giveBackLeftovers();
            takeClient();
            return SlotQuery(*port_, held().client).activeCard().aids;
        } catch (const Failure& failure) {
            g_debug("%s", failure.what());
            return {};
        }
    }

private:
    enum class State {
        Closed,     ///< whatever the lease names is left over, and is given back before the next use
        ClientKept, ///< the lease names a client without a channel, for the next open()
        Open,       ///< it names the client and the channel that transmit() uses
    };

    [[nodiscard]] ChannelLease::Numbers held() const { return lease_.numbers(); }

    void endUse() { state_ = state_ == State::Open ? State::Closed : state_; }

    /// What the modem does not take back now stays noted for the next open().
    void giveBack(bool keepClient) {
        endUse();
        try {
            if (!keepClient && std::exchange(state_, State::Closed) == State::ClientKept && noticeRestart()) {
                connect();
            }
            if (port_ && noticeRestart() && collectLate(briefTimeout)) {
                closeChannel();
                state_ = keepClient && !qrtrNodeOf(device_) ? State::ClientKept : State::Closed;
                if (state_ == State::Closed) {
                    releaseClient();
                }
            }
        } catch (const Failure&) {
            late_.reset();
            port_.reset();
            throw;
        }
        if (framing_ == QmiPort::Framing::Mbim) { // mbim-proxy would block on a connection that nobody reads
            late_.reset();
        }
        disconnect();
    }

    void closeQuietly(bool keepClient) {
        logFailureOf(device_.c_str(), [&] { giveBack(keepClient); });
    }

    /// False if the modem is not the one that we last talked to.
    bool noticeRestart() {
        const bool same = lease_.bindTo(qrtrNodeOf(device_) ? device_ : plugIdOf(device_));
        if (!same) {
            late_.reset();
            port_.reset();
            onlyCard_.reset();
        }
        return same;
    }

    void connect() {
        if (port_) {
            return;
        }
        if (framing_ == QmiPort::Framing::Mbim && !offersQmiInMbim_) { // libqmi only logs an MBIM error, and waits on
            MbimLink link(device_, cardTimeout);
            requireMbimCommand(link, MBIM_SERVICE_QMI, MBIM_CID_QMI_MSG, "QMI inside MBIM");
            offersQmiInMbim_ = true;
        }
        port_ = std::make_unique<QmiPort>(device_, framing_);
        if (qrtrNodeOf(device_)) { // there a client is a socket, and has ended with its channels
            lease_.clear();
        }
    }

    void disconnect() {
        if (!late_) {
            port_.reset();
        }
    }

    /// Sends a request for a client or a channel. If the reply is late, it is still awaited, as it names what to give
    /// back.
    uim::Tlvs acquire(const uim::Request& request, std::chrono::seconds timeout) {
        auto pending = port_->send(request);
        const auto reply = port_->collect(*pending, timeout);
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
        lease_.set(numbers);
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
            lease_.set({.client = numbers.client});
        }
    }

    void releaseClient() {
        if (held().client != 0) {
            port_->ask(uim::releaseClient(held().client), briefTimeout);
            lease_.clear();
        }
    }

    void takeClient() {
        const auto error = uim::errorIn(acquire(uim::allocateClient(), cardTimeout));
        if (error == QMI_PROTOCOL_ERROR_INVALID_SERVICE_TYPE || isUnknownToFirmware(error)) {
            throw NoWay(fmt::format("the firmware behind {} lacks QMI's UIM service", device_));
        }
        if (error != 0) {
            throw Failure(
                fmt::format("the modem gives us no QMI client ({}); if that lasts, reset it", qmiErrorText(error)));
        }
    }

    /// False where the modem does not serve the client that we have kept, as after a restart that we could not see.
    bool reuseClient(const Bytes& aid) {
        try {
            takeChannel(aid, briefTimeout);
            return true;
        } catch (const Failure& failure) {
            if (failure.kind() != Failure::Kind::Failed) {
                throw;
            }
            giveUpLate();
            connect();
            return false;
        }
    }

    void takeChannel(const Bytes& prefix, std::chrono::seconds timeout) {
        const auto tried = onlyCard_ ? wholeAid(prefix, onlyCard_->aids) : Bytes{};
        auto reply = onlyCard_ ? openChannel(1, tried, timeout) : uim::Tlvs{};
        if (onlyCard_ && uim::errorIn(reply) == 0) {
            return;
        }
        SlotQuery query(*port_, held().client);
        const auto slot = query.logicalSlot(wantedSlot_);
        const auto card = query.cardIn(slot);
        const auto aid = wholeAid(prefix, card.aids);
        onlyCard_ = slot == 1 && !query.mayHaveOtherSlots() ? std::optional(card) : std::nullopt;
        if (slot != 1 || aid != tried) {
            reply = openChannel(slot, aid, timeout);
        }
        if (uim::errorIn(reply) != 0) {
            explain(reply, card, aid);
        }
    }

    uim::Tlvs openChannel(unsigned slot, const Bytes& aid, std::chrono::seconds timeout) {
        const auto client = held().client;
        lease_.set({.client = client, .slot = slot});
        if (!opensTheOldWay_) {
            if (auto reply = acquire(uim::openChannel(client, slot, aid), timeout);
                !isUnknownToFirmware(uim::errorIn(reply))) {
                return reply;
            }
        }
        auto reply = acquire(uim::openChannelTheOldWay(client, slot, aid), timeout);
        const auto error = uim::errorIn(reply);
        opensTheOldWay_ = !isUnknownToFirmware(error) && error != QMI_PROTOCOL_ERROR_MISSING_ARGUMENT;
        if (!opensTheOldWay_) {
            throw NoWay(fmt::format("the firmware behind {} lacks QMI's logical channels", device_));
        }
        return reply;
    }

    uim::Tlvs sendApdu(const Bytes& apdu) {
        const auto request = uim::sendApdu(held().client, held().slot, held().channel, apdu);
        auto& skips = skipsProcedureBytes_;
        auto reply = port_->ask(skips.value_or(true) ? uim::skippingProcedureBytes(request) : request, cardTimeout);
        const bool again = !skips.has_value() && isRepeatable(apdu) && uim::errorIn(reply) != 0;
        if (again) {
            reply = port_->ask(request, cardTimeout);
        }
        if (!skips.has_value() && uim::errorIn(reply) == 0) {
            skips = !again;
        }
        return reply;
    }

    [[noreturn]] void explain(const uim::Tlvs& reply, const uim::Card& card, const Bytes& aid) const {
        const auto error = uim::errorIn(reply);
        const auto status = uim::cardResultIn(reply);
        if (error == QMI_PROTOCOL_ERROR_INVALID_CLIENT_ID) {
            throw Failure("the modem has forgotten our QMI client; try again");
        }
        if (card.absent || error == QMI_PROTOCOL_ERROR_NO_SIM) {
            throw emptySlot();
        }
        const auto refusal = qmiErrorText(error) + (status != 0 ? fmt::format(", status word {:04X}", status) : "");
        if (status == 0x6A82 || error == QMI_PROTOCOL_ERROR_SIM_FILE_NOT_FOUND) {
            throwIfUnlisted(aid, card.aids);
            throw OpenRefused(refusal, true);
        }
        if (status == 0x6A81 || status == 0x6881 || error == QMI_PROTOCOL_ERROR_INSUFFICIENT_RESOURCES) {
            throw noFreeChannel();
        }
        if (card.locked) {
            throw lockedCard();
        }
        if (error == QMI_PROTOCOL_ERROR_DEVICE_NOT_READY || error == QMI_PROTOCOL_ERROR_UIM_UNINITIALIZED) {
            throw Failure(fmt::format("the card is not ready ({}); try again", qmiErrorText(error)));
        }
        throwIfUnlisted(aid, card.aids);
        if (error == QMI_PROTOCOL_ERROR_ACCESS_DENIED) {
            throw NoWay(
                fmt::format("the firmware behind {} denies access to the card's application ({})", device_, refusal));
        }
        throw OpenRefused(refusal, false);
    }

    std::string device_;
    QmiPort::Framing framing_;
    unsigned wantedSlot_;
    ChannelLease lease_;
    std::unique_ptr<QmiPort> port_; ///< while an application is open, or a reply is late
    std::unique_ptr<Pending> late_;
    std::optional<uim::Card> onlyCard_; ///< where there is one slot, the modem need not be asked for it each time
    State state_ = State::Closed;
    // What this firmware has shown of itself.
    bool offersQmiInMbim_ = false;
    bool opensTheOldWay_ = false;
    std::optional<bool> skipsProcedureBytes_; ///< once that is known
};

} // namespace

std::unique_ptr<ApduCard> makeQmiCard(const std::string& device, unsigned slot, const std::string& key) {
    return std::make_unique<QmiCard>(device, slot, key, QmiPort::Framing::Plain);
}

std::unique_ptr<ApduCard> makeQmiInMbimCard(const std::string& device, const std::string& key) {
    return std::make_unique<QmiCard>(device, 0, "in " + key, QmiPort::Framing::Mbim);
}

std::vector<Bytes> applicationsByQmiInMbim(const std::string& device, const std::string& key) {
    return QmiCard(device, 0, "list in " + key, QmiPort::Framing::Mbim).applications();
}

} // namespace modemd
