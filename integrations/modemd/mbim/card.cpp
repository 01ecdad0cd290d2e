#include "mbim/card.hpp"

#include "card/apdu.hpp"
#include "card/holding.hpp"
#include "mbim/link.hpp"

#include <fmt/format.h>
#include <span>
#include <utility>
#include <vector>

namespace modemd {
namespace {

/// The status codes that the UICC service adds.
constexpr guint32 msNoLogicalChannels = 0x87430001;
constexpr guint32 msSelectFailed = 0x87430002;
constexpr guint32 msInvalidLogicalChannel = 0x87430003;

constexpr guint32 selectReturningFcp = 0x04; ///< P2 (TS 102 221 11.1.1.2)

guint32 mbimStatus(const MbimFrame& reply) {
    return static_cast<guint32>(mbim_message_command_done_get_status_code(reply.get()));
}

std::string mbimStatusText(guint32 status) {
    const char* name = status <= MBIM_STATUS_ERROR_CONTEXT_NOT_SUPPORTED
                           ? mbim_status_error_get_string(static_cast<MbimStatusError>(status))
                           : nullptr;
    return name != nullptr ? fmt::format("MBIM status {}", name) : fmt::format("MBIM status {:#x}", status);
}

std::string aidText(std::span<const std::uint8_t> aid) {
    return fmt::format("{:02X}", fmt::join(aid, ""));
}

void throwIfNotReady(guint32 status) {
    if (status == MBIM_STATUS_ERROR_BUSY || status == MBIM_STATUS_ERROR_NOT_INITIALIZED) {
        throw Failure(Failure::Kind::Failed,
                      fmt::format("the card is not ready ({}); try again", mbimStatusText(status)));
    }
}

class MbimCard : public ApduCard {
public:
    MbimCard(std::string device, const std::string& key)
        : device_(std::move(device)), group_(g_str_hash(key.c_str()) & 0x7FFFFFFFU), holding_("mbim " + key) {}

    ~MbimCard() override {
        try {
            MbimCard::close();
        } catch (const std::exception& error) {
            g_message("%s: %s", device_.c_str(), error.what());
        }
    }

    void open(const Bytes& aid) override {
        open_ = false;
        auto kept = std::move(link_);
        try {
            if (holding_.enter(lifeOfPort(device_)) && kept) {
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
        const auto reply = send(*link_, holding_.get()->channel, apdu, cardTimeout);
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
            throw Failure(Failure::Kind::Failed,
                          fmt::format("the modem refuses a command for the card ({})", mbimStatusText(status)));
        }
    }

    void close() override {
        const bool wasOpen = std::exchange(open_, false);
        if (!holding_.get()) {
            return;
        }
        auto link = std::move(link_);
        if (!holding_.enter(lifeOfPort(device_))) {
            return;
        }
        if (wasOpen) {
            throwIfNotReady(closeChannel(*link, holding_.get()->channel, briefTimeout));
            holding_.clear();
            link_ = std::move(link);
        } else {
            // An unanswered open may still succeed after this, so the next one looks again.
            MbimLink fresh(device_, briefTimeout);
            closeChannel(fresh, 0, briefTimeout);
        }
    }

private:
    /// The link is kept if the modem answers.
    void openOver(std::unique_ptr<MbimLink> link, const Bytes& aid) {
        giveBack(*link, cardTimeout);
        const auto remembered = wholeAid(aid, aids_);
        auto status = select(*link, remembered);
        if (status == msSelectFailed || status == MBIM_STATUS_ERROR_FAILURE ||
            status == MBIM_STATUS_ERROR_INVALID_PARAMETERS) {
            aids_ = applications(*link);
            if (const auto whole = wholeAid(aid, aids_); whole != remembered) {
                status = select(*link, whole);
            }
        }
        link_ = std::move(link);
        if (status != MBIM_STATUS_ERROR_NONE) {
            explain(*link_, aid, status);
        }
        open_ = true;
    }

    /// Channel 0 stands for all of our group.
    guint32 closeChannel(MbimLink& link, unsigned channel, std::chrono::seconds timeout) const {
        return mbimStatus(
            link.ask(mbim_message_ms_uicc_low_level_access_close_channel_set_new(channel, group_, nullptr), timeout));
    }

    static MbimFrame send(MbimLink& link, unsigned channel, const Bytes& apdu, std::chrono::seconds timeout) {
        const auto command = withChannel(apdu, channel);
        const auto type =
            apdu[0] >= 0x80 ? MBIM_UICC_CLASS_BYTE_TYPE_EXTENDED : MBIM_UICC_CLASS_BYTE_TYPE_INTER_INDUSTRY;
        return link.ask(mbim_message_ms_uicc_low_level_access_apdu_set_new(channel, MBIM_UICC_SECURE_MESSAGING_NONE,
                                                                           type, static_cast<guint32>(command.size()),
                                                                           command.data(), nullptr),
                        timeout);
    }

    /// The AID that is selected on a channel, by STATUS (TS 102 221 11.1.2). Empty where that does not tell.
    static std::string applicationOn(MbimLink& link, unsigned channel, std::chrono::seconds timeout) {
        const auto reply = send(link, channel, {0x80, 0xF2, 0x00, 0x01, 0x00}, timeout);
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
        const auto held = holding_.get();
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
        holding_.clear();
    }

    guint32 select(MbimLink& link, const Bytes& aid) {
        holding_.set({});
        const auto reply =
            link.ask(mbim_message_ms_uicc_low_level_access_open_channel_set_new(
                         static_cast<guint32>(aid.size()), aid.data(), selectReturningFcp, group_, nullptr),
                     cardTimeout);
        if (mbimStatus(reply) != MBIM_STATUS_ERROR_NONE) {
            holding_.clear();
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
            holding_.clear();
            return MBIM_STATUS_ERROR_FAILURE;
        }
        holding_.set({.channel = channel, .aid = aidText(aid)});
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

    /// Null where the modem does not tell.
    static MbimFrame inquire(MbimLink& link, MbimMessage* query) {
        try {
            auto reply = link.ask(query, briefTimeout);
            return mbimStatus(reply) == MBIM_STATUS_ERROR_NONE ? std::move(reply) : nullptr;
        } catch (const Failure&) {
            return nullptr;
        }
    }

    static std::vector<Bytes> applications(MbimLink& link) {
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
        return aids;
    }

    /// The state is the first field in every version of MBIM, while the others move.
    static unsigned readyState(MbimLink& link) {
        const auto reply = inquire(link, mbim_message_subscriber_ready_status_query_new(nullptr));
        guint32 size = 0;
        const auto* fields = reply ? mbim_message_command_done_get_raw_information_buffer(reply.get(), &size) : nullptr;
        return size >= 4 ? fields[0] : unsigned{MBIM_SUBSCRIBER_READY_STATE_INITIALIZED};
    }

    [[noreturn]] void explain(MbimLink& link, const Bytes& aid, guint32 status) const {
        switch (status) {
        case msSelectFailed:
            throw noSuchApplication();
        case msNoLogicalChannels:
            throw noFreeChannel();
        case MBIM_STATUS_ERROR_NO_DEVICE_SUPPORT:
        case MBIM_STATUS_ERROR_INVALID_DEVICE_SERVICE_OPERATION:
            throw NoWay(fmt::format("the firmware behind {} lacks MBIM's low-level UICC access", device_));
        default:
            break;
        }
        const auto state = readyState(link);
        if (status == MBIM_STATUS_ERROR_SIM_NOT_INSERTED || state == MBIM_SUBSCRIBER_READY_STATE_SIM_NOT_INSERTED) {
            throw emptySlot();
        }
        if (status == MBIM_STATUS_ERROR_PIN_REQUIRED || state == MBIM_SUBSCRIBER_READY_STATE_DEVICE_LOCKED) {
            throw lockedCard();
        }
        throwIfNotReady(status);
        throwIfUnlisted(aid, applications(link));
        throw refusedOpen(mbimStatusText(status));
    }

    std::string device_;
    guint32 group_;
    Holding holding_;
    std::unique_ptr<MbimLink> link_;
    std::vector<Bytes> aids_; ///< as the modem last listed them
    bool open_ = false;
};

} // namespace

std::unique_ptr<ApduCard> makeMbimCard(const std::string& device, const std::string& key) {
    return std::make_unique<MbimCard>(device, key);
}

} // namespace modemd
