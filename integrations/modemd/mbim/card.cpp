#include "card/ways.hpp"

#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "mbim/link.hpp"

#include <fmt/ranges.h>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace modemd {
namespace {

/// P2 of SELECT (TS 102 221 11.1.1.2).
constexpr guint32 selectReturningFcp = 0x04;
constexpr guint32 selectReturningNothing = 0x0C;

std::string aidText(std::span<const std::uint8_t> aid) {
    return fmt::format("{:02X}", fmt::join(aid, ""));
}

class MbimCard : public ApduCard {
public:
    MbimCard(std::string device, const std::string& key)
        : device_(std::move(device)), key_(key), group_(g_str_hash(key.c_str()) & 0x7FFFFFFFU), lease_("mbim " + key) {}

    ~MbimCard() override {
        logFailureOf(device_.c_str(), [&] { MbimCard::close(); });
    }

    void open(const Bytes& aid) override {
        open_ = false;
        auto kept = std::move(link_);
        try {
            if (lease_.bindTo(plugIdOf(device_)) && kept) {
                return openOver(std::move(kept), aid);
            }
        } catch (const LinkLost& lost) {
            g_debug("%s", lost.what());
        }
        openOver(std::make_unique<MbimLink>(device_, cardTimeout), aid);
    }

    Bytes transmit(const Bytes& apdu) override {
        if (!open_) {
            throw nothingOpen();
        }
        const auto reply = send(apdu);
        switch (const auto status = mbimStatus(reply)) {
        case MBIM_STATUS_ERROR_NONE:
            return response(reply);
        case msInvalidLogicalChannel: // the card was reset, and would say the same
            return {0x68, 0x81};
        case MBIM_STATUS_ERROR_SIM_NOT_INSERTED:
            throw emptySlot();
        case MBIM_STATUS_ERROR_PIN_REQUIRED:
            throw lockedCard();
        default:
            throw Failure(fmt::format("the modem refuses a command for the card ({})", mbimStatusText(status)));
        }
    }

    void close() override {
        const bool wasOpen = std::exchange(open_, false);
        if (!lease_.get()) {
            return;
        }
        auto link = std::move(link_);
        if (!lease_.bindTo(plugIdOf(device_))) {
            return;
        }
        if (wasOpen) {
            throwIfNotReady(closeChannel(*link, lease_.get()->channel, briefTimeout));
            lease_.clear();
            link_ = std::move(link);
        } else {
            // An unanswered open may still succeed after this, so the next one looks again.
            MbimLink fresh(device_, briefTimeout);
            closeChannel(fresh, 0, briefTimeout);
        }
    }

private:
    /// The link is kept if the modem answers, and this way leads to the card.
    void openOver(std::unique_ptr<MbimLink> link, const Bytes& aid) {
        giveBack(*link, cardTimeout);
        try {
            selectInAnyForm(*link, aid);
        } catch (const Failure& failure) {
            if (failure.kind() != Failure::Kind::Failed) {
                link_ = std::move(link);
            }
            throw;
        }
        link_ = std::move(link);
        open_ = true;
    }

    /// Some modems want the whole AID, and some a SELECT that returns nothing.
    void selectInAnyForm(MbimLink& link, const Bytes& prefix) {
        const auto remembered = wholeAid(prefix, aids_);
        auto status = select(link, remembered, selectP2_);
        if (status == MBIM_STATUS_ERROR_NONE) {
            return;
        }
        throwIfCauseIsKnown(link, status);
        aids_ = applications(link);
        throwIfUnlisted(prefix, aids_);
        const auto whole = wholeAid(prefix, aids_);
        if (whole != remembered) {
            status = select(link, whole, selectP2_);
        }
        if (status == MBIM_STATUS_ERROR_NONE) {
            return;
        }
        const auto otherP2 = selectP2_ == selectReturningFcp ? selectReturningNothing : selectReturningFcp;
        const auto otherStatus = select(link, whole, otherP2);
        if (otherStatus == MBIM_STATUS_ERROR_NONE) {
            selectP2_ = otherP2;
            return;
        }
        throwIfCauseIsKnown(link, otherStatus);
        status = otherStatus == msSelectFailed ? otherStatus : status;
        throw OpenRefused(mbimStatusText(status), status == msSelectFailed);
    }

    /// Channel 0 stands for all of our group.
    guint32 closeChannel(MbimLink& link, unsigned channel, std::chrono::seconds timeout) const {
        return mbimStatus(
            link.ask(mbim_message_ms_uicc_low_level_access_close_channel_set_new(channel, group_, nullptr), timeout));
    }

    static MbimFrame sendAs(bool extended, MbimLink& link, unsigned channel, const Bytes& apdu,
                            std::chrono::seconds timeout) {
        const auto command = withChannel(apdu, channel);
        const auto type = extended ? MBIM_UICC_CLASS_BYTE_TYPE_EXTENDED : MBIM_UICC_CLASS_BYTE_TYPE_INTER_INDUSTRY;
        return link.ask(mbim_message_ms_uicc_low_level_access_apdu_set_new(channel, MBIM_UICC_SECURE_MESSAGING_NONE,
                                                                           type, static_cast<guint32>(command.size()),
                                                                           command.data(), nullptr),
                        timeout);
    }

    /// Some modems take only the extended type of class, whatever the command. Others would make CLA 8X of it.
    MbimFrame send(const Bytes& apdu) {
        const auto channel = lease_.get()->channel;
        const bool extended = apdu.at(0) >= 0x80 || alwaysExtended_.value_or(false);
        auto reply = sendAs(extended, *link_, channel, apdu, cardTimeout);
        if (extended || alwaysExtended_.has_value()) {
            return reply;
        }
        const auto status = mbimStatus(reply);
        if (status == MBIM_STATUS_ERROR_NONE) {
            alwaysExtended_ = false;
        } else if (isRepeatable(apdu) &&
                   (status == MBIM_STATUS_ERROR_FAILURE || status == MBIM_STATUS_ERROR_INVALID_PARAMETERS)) {
            auto again = sendAs(true, *link_, channel, apdu, cardTimeout);
            if (mbimStatus(again) == MBIM_STATUS_ERROR_NONE && !refusesClass(response(again))) {
                alwaysExtended_ = true;
                return again;
            }
        }
        return reply;
    }

    static bool refusesClass(const Bytes& answer) { return answer == Bytes{0x6E, 0x00} || answer == Bytes{0x6D, 0x00}; }

    /// The AID that is selected on a channel, by STATUS (TS 102 221 11.1.2). Empty where that does not tell.
    static std::string applicationOn(MbimLink& link, unsigned channel, std::chrono::seconds timeout) {
        const auto reply = sendAs(true, link, channel, {0x80, 0xF2, 0x00, 0x01, 0x00}, timeout);
        try {
            const auto name = mbimStatus(reply) == MBIM_STATUS_ERROR_NONE ? response(reply) : Bytes{};
            return name.size() > 4 && name[0] == 0x84 ? aidText(std::span(name).subspan(2, name.size() - 4)) : "";
        } catch (const Failure&) {
            return "";
        }
    }

    /// After a reset of the card, our number may be someone else's. Closing by group is safe from that, but a modem may
    /// refuse it or only say that it has closed, so the channel's application decides where the card names it.
    /// What a busy modem keeps stays noted.
    void giveBack(MbimLink& link, std::chrono::seconds timeout) {
        const auto held = lease_.get();
        if (!held) {
            return;
        }
        const auto selected = held->channel != 0 ? applicationOn(link, held->channel, timeout) : "";
        if (selected.empty()) {
            auto status = closeChannel(link, 0, timeout);
            if (status != MBIM_STATUS_ERROR_NONE && held->channel != 0) {
                status = closeChannel(link, held->channel, timeout);
            }
            throwIfNotReady(status);
        } else if (selected.starts_with(held->aid)) {
            throwIfNotReady(closeChannel(link, held->channel, timeout));
        }
        lease_.clear();
    }

    guint32 select(MbimLink& link, const Bytes& aid, guint32 p2) {
        lease_.set({});
        const auto reply = link.ask(mbim_message_ms_uicc_low_level_access_open_channel_set_new(
                                        static_cast<guint32>(aid.size()), aid.data(), p2, group_, nullptr),
                                    cardTimeout);
        if (mbimStatus(reply) != MBIM_STATUS_ERROR_NONE) {
            lease_.clear();
            return mbimStatus(reply);
        }
        guint32 channel = 0;
        if (mbim_message_ms_uicc_low_level_access_open_channel_response_parse(reply.get(), nullptr, &channel, nullptr,
                                                                              nullptr, nullptr) == FALSE ||
            (channel != 0 && !isLogicalChannel(channel))) {
            giveBack(link, briefTimeout);
            throw malformedAnswer();
        }
        if (channel == 0) {
            lease_.clear();
            return MBIM_STATUS_ERROR_FAILURE;
        }
        lease_.set({.channel = channel, .aid = aidText(aid)});
        return MBIM_STATUS_ERROR_NONE;
    }

    static Bytes response(const MbimFrame& reply) {
        guint32 status = 0;
        guint32 size = 0;
        const guint8* data = nullptr;
        if (mbim_message_ms_uicc_low_level_access_apdu_response_parse(reply.get(), &status, &size, &data, nullptr) ==
            FALSE) {
            throw malformedAnswer();
        }
        Bytes bytes(data, data + size);
        bytes.push_back(static_cast<std::uint8_t>(status)); // SW1 comes first, in a little-endian field
        bytes.push_back(static_cast<std::uint8_t>(status >> 8U));
        return checkedResponse(std::move(bytes));
    }

    std::vector<Bytes> applications(MbimLink& link) const {
        const auto reply = inquire(link, mbim_message_ms_uicc_low_level_access_application_list_query_new(nullptr));
        guint32 count = 0;
        g_autoptr(MbimUiccApplicationArray) list = nullptr;
        std::vector<Bytes> aids;
        if (reply && mbim_message_ms_uicc_low_level_access_application_list_response_parse(
                         reply.get(), nullptr, &count, nullptr, nullptr, &list, nullptr) != FALSE) {
            for (const auto* entry : std::span(list, count)) {
                aids.emplace_back(entry->application_id, entry->application_id + entry->application_id_size);
            }
        }
        return aids.empty() ? applicationsByQmiInMbim(device_, key_) : aids;
    }

    void throwIfCauseIsKnown(MbimLink& link, guint32 status) const {
        switch (status) {
        case msSelectFailed:
            return;
        case msNoLogicalChannels:
            throw noFreeChannel();
        case MBIM_STATUS_ERROR_NO_DEVICE_SUPPORT:
        case MBIM_STATUS_ERROR_INVALID_DEVICE_SERVICE_OPERATION:
            throw NoWay(fmt::format("the firmware behind {} lacks MBIM's low-level UICC access", device_));
        default:
            throwIfCardIsUnusable(link, status);
        }
    }

    std::string device_;
    std::string key_;
    guint32 group_;
    ChannelLease lease_;
    std::unique_ptr<MbimLink> link_;
    std::vector<Bytes> aids_; ///< as the modem last listed them
    guint32 selectP2_ = selectReturningFcp;
    std::optional<bool> alwaysExtended_; ///< once that is known
    bool open_ = false;
};

} // namespace

std::unique_ptr<ApduCard> makeMbimCard(const std::string& device, const std::string& key) {
    return std::make_unique<MbimCard>(device, key);
}

} // namespace modemd
