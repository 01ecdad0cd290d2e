#include "card/ways.hpp"

#include "card/apdu.hpp"
#include "card/lease.hpp"
#include "mbim/link.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace modemd {
namespace {

/// TS 31.102 4.2 and annex H, and TS 102 221 13.2.
enum class UsimFile : unsigned { None = 0, Imsi = 0x6F07, AdministrativeData = 0x6FAD, Iccid = 0x2FE2 };

UsimFile fileWithShortId(unsigned id) {
    return id == 0x07 ? UsimFile::Imsi : id == 0x03 ? UsimFile::AdministrativeData : UsimFile::None;
}

/// Two digits in each byte, the first in the lower half, and F for the rest.
Bytes swappedDigits(std::string digits, std::size_t size) {
    digits.resize(2 * size, 'F');
    Bytes bytes;
    const auto value = [](char digit) { return static_cast<unsigned>(g_ascii_xdigit_value(digit)) & 0xFU; };
    for (std::size_t at = 0; at < digits.size(); at += 2) {
        bytes.push_back(static_cast<std::uint8_t>(value(digits[at + 1]) << 4U | value(digits[at])));
    }
    return bytes;
}

Bytes succeededWith(Bytes data) {
    data.push_back(0x90);
    data.push_back(0x00);
    return data;
}

class MbimAkaCard : public ApduCard {
public:
    explicit MbimAkaCard(std::string device) : device_(std::move(device)) {}

    void open(const Bytes& aid) override {
        link_.reset();
        plugIdOf(device_);
        auto link = std::make_unique<MbimLink>(device_, cardTimeout);
        if (!offered_) {
            requireMbimCommand(*link, MBIM_SERVICE_AUTH, MBIM_CID_AUTH_AKA, "MBIM's own AKA");
            offered_ = true;
        }
        readSubscriber(*link);
        if (!isUsim(aid)) {
            throw Failure(Failure::Kind::NoApplication, "MBIM's own AKA reaches only the USIM");
        }
        selected_ = UsimFile::None;
        link_ = std::move(link);
    }

    Bytes transmit(const Bytes& apdu) override {
        if (!link_) {
            throw nothingOpen();
        }
        switch (apdu.at(1)) {
        case 0xA4:
            return select(apdu);
        case 0xB0:
            return readBinary(apdu);
        case 0x88:
            return authenticate(apdu);
        default:
            return {0x6D, 0x00};
        }
    }

    void close() override { link_.reset(); }

private:
    void readSubscriber(MbimLink& link) {
        const auto reply = link.ask(mbim_message_subscriber_ready_status_query_new(nullptr), cardTimeout);
        g_autofree char* imsi = nullptr;
        g_autofree char* iccid = nullptr;
        if (link.hasExtensions(3)) {
            mbim_message_ms_basic_connect_v3_subscriber_ready_status_response_parse(
                reply.get(), nullptr, nullptr, &imsi, &iccid, nullptr, nullptr, nullptr, nullptr);
        } else {
            mbim_message_subscriber_ready_status_response_parse(reply.get(), nullptr, &imsi, &iccid, nullptr, nullptr,
                                                                nullptr, nullptr);
        }
        imsi_ = imsi != nullptr ? imsi : "";
        iccid_ = iccid != nullptr ? iccid : "";
        if (imsi_.size() < 6 || imsi_.size() > 15 || !xcapclient::text::isDigits(imsi_)) {
            throwIfCardIsUnusable(link, mbimStatus(reply));
            throw NoWay("the modem does not tell the IMSI for MBIM's own AKA");
        }
    }

    /// Empty where the modem does not tell.
    Bytes contentOf(UsimFile file) {
        switch (file) {
        case UsimFile::Imsi: // its length in bytes, and a digit for the parity
            return swappedDigits(fmt::format("{}0{}{}", imsi_.size() / 2 + 1, imsi_.size() % 2 != 0 ? 9 : 1, imsi_), 9);
        case UsimFile::AdministrativeData:
            return administrativeData();
        case UsimFile::Iccid:
            return iccid_.empty() ? Bytes{} : swappedDigits(iccid_, 10);
        default:
            return {};
        }
    }

    /// The home provider's id shows how long the MNC is.
    Bytes administrativeData() {
        const auto reply = inquire(*link_, mbim_message_home_provider_query_new(nullptr));
        g_autoptr(MbimProvider) home = nullptr;
        if (!reply || mbim_message_home_provider_response_parse(reply.get(), &home, nullptr) == FALSE ||
            home->provider_id == nullptr) {
            return {};
        }
        const std::string_view id = home->provider_id;
        const bool fits = (id.size() == 5 || id.size() == 6) && imsi_.starts_with(id);
        return fits ? Bytes{0, 0, 0, static_cast<std::uint8_t>(id.size() - 3)} : Bytes{};
    }

    Bytes select(const Bytes& apdu) {
        const auto file = apdu.size() >= 7 && apdu[4] == 2 ? UsimFile{apdu[5] * 256U + apdu[6]} : UsimFile::None;
        if (contentOf(file).empty()) {
            return {0x6A, 0x82};
        }
        selected_ = file;
        return succeededWith({});
    }

    Bytes readBinary(const Bytes& apdu) {
        auto content = contentOf(apdu.at(2) >= 0x80 ? fileWithShortId(apdu[2] & 0x1FU) : selected_);
        if (content.empty()) {
            return {0x6A, 0x82};
        }
        if (apdu.at(3) != 0 || (apdu[2] != 0 && apdu[2] < 0x80)) { // these files are read from their start
            return {0x6B, 0x00};
        }
        if (apdu.size() == 5 && apdu[4] != 0 && apdu[4] < content.size()) {
            content.resize(apdu[4]);
        }
        return succeededWith(std::move(content));
    }

    /// TS 31.102 7.1.2.1. Windows calls the values little-endian, and libmbim passes them on as they are. So where the
    /// card takes AUTN for wrong, which costs it nothing, the other order is tried.
    Bytes authenticate(const Bytes& apdu) {
        if (apdu.at(3) != 0x81) {
            return {0x98, 0x64};
        }
        if (apdu.size() < 39 || apdu[5] != 16 || apdu[22] != 16) {
            return {0x67, 0x00};
        }
        for (int order = 0; order < 2; ++order, littleEndian_ = !littleEndian_) {
            const auto reply = link_->ask(
                mbim_message_auth_aka_query_new(ordered(&apdu[6], 16).data(), ordered(&apdu[23], 16).data(), nullptr),
                cardTimeout);
            if (mbimStatus(reply) != MBIM_STATUS_ERROR_AUTH_INCORRECT_AUTN) {
                return answerIn(reply);
            }
        }
        return {0x98, 0x62};
    }

    Bytes answerIn(const MbimFrame& reply) {
        const auto status = mbimStatus(reply);
        if (status != MBIM_STATUS_ERROR_NONE && status != MBIM_STATUS_ERROR_AUTH_SYNC_FAILURE) {
            throwIfCardIsUnusable(*link_, status);
            throw Failure(fmt::format("the modem opens no channel to the card, and refuses MBIM's own AKA ({}); name "
                                      "one of its AT ports with \"sim = at:PORT\"",
                                      mbimStatusText(status)));
        }
        const guint8* res = nullptr;
        const guint8* ik = nullptr;
        const guint8* ck = nullptr;
        const guint8* auts = nullptr;
        guint32 resSize = 0;
        if (mbim_message_auth_aka_response_parse(reply.get(), &res, &resSize, &ik, &ck, &auts, nullptr) == FALSE) {
            throw malformedAnswer();
        }
        if (status == MBIM_STATUS_ERROR_AUTH_SYNC_FAILURE) {
            return taggedValues(0xDC, {ordered(auts, 14)});
        }
        if (resSize < 4 || resSize > 16) {
            throw malformedAnswer();
        }
        return taggedValues(0xDB, {ordered(res, resSize), ordered(ck, 16), ordered(ik, 16)});
    }

    static Bytes taggedValues(std::uint8_t tag, std::initializer_list<Bytes> values) {
        Bytes data{tag};
        for (const auto& value : values) {
            data.push_back(static_cast<std::uint8_t>(value.size()));
            data.insert(data.end(), value.begin(), value.end());
        }
        return succeededWith(std::move(data));
    }

    [[nodiscard]] Bytes ordered(const std::uint8_t* value, std::size_t size) const {
        Bytes bytes(value, value + size);
        if (littleEndian_) {
            std::reverse(bytes.begin(), bytes.end());
        }
        return bytes;
    }

    std::string device_;
    std::unique_ptr<MbimLink> link_; ///< while the USIM is open
    std::string imsi_;
    std::string iccid_;
    UsimFile selected_ = UsimFile::None;
    bool offered_ = false;
    bool littleEndian_ = false;
};

} // namespace

std::unique_ptr<ApduCard> makeMbimAkaCard(const std::string& device) {
    return std::make_unique<MbimAkaCard>(device);
}

} // namespace modemd
