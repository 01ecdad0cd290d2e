#include "gba/names.hpp"

#include "http/message.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

namespace xcapclient::gba {
namespace {

/// "mnc015.mcc234.3gppnetwork.org": a two-digit MNC gets a leading zero (TS 23.003 13.2).
std::string networkDomain(const sim::Identity& card) {
    const std::string_view imsi = card.imsi;
    if (card.mncLength != 2 && card.mncLength != 3) {
        throw Error(ErrorCode::SimError, "the card does not say whether its MNC has 2 or 3 digits; set `mnc-length`");
    }
    if (!text::isDigits(imsi) || imsi.size() <= 3 + card.mncLength || imsi.size() > 15) {
        throw Error(ErrorCode::SimError, "the card has no usable IMSI to derive its identities and servers from; "
                                         "check `sim-app`, and that the card is provisioned");
    }
    return fmt::format("mnc{:0>3}.mcc{}.3gppnetwork.org", imsi.substr(3, card.mncLength), imsi.substr(0, 3));
}

/// TS 23.003 13.3.
std::string impiFromImsi(const sim::Identity& card) {
    return fmt::format("{}@ims.{}", card.imsi, networkDomain(card));
}

std::string impiDomain(const sim::Identity& card) {
    const auto at = card.impi.rfind('@');
    if (at == std::string::npos || !http::isHostName(std::string_view(card.impi).substr(at + 1))) {
        throw Error(ErrorCode::SimError, "the ISIM's private identity does not end in @ and a domain name; "
                                         "set `sim-app = usim`, or `xcap-root` and `bsf`");
    }
    return card.impi.substr(at + 1);
}

/// What can be reached from outside the operators' own network is under "pub" (TS 23.003 13.9.1.2, 16.2).
std::string published(std::string domain) {
    constexpr std::string_view suffix = ".3gppnetwork.org";
    const auto lowered = text::lower(domain);
    if (lowered.ends_with(suffix) && !lowered.ends_with(".pub.3gppnetwork.org")) {
        domain.insert(domain.size() - suffix.size(), ".pub");
    }
    return domain;
}

bool isimAuthenticates(const sim::Identity& card) {
    return card.application == sim::Application::Isim && !card.impi.empty();
}

} // namespace

std::string privateIdentity(const sim::Identity& card) {
    if (!isimAuthenticates(card)) {
        return impiFromImsi(card);
    }
    if (!http::isFieldValue(card.impi)) {
        throw Error(ErrorCode::SimError, "the ISIM's private identity holds a control character; set `sim-app = usim`");
    }
    return card.impi;
}

std::string homeDomain(const sim::Identity& card) {
    return card.impi.empty() ? "ims." + networkDomain(card) : impiDomain(card);
}

std::string bsfHost(const sim::Identity& card) {
    return "bsf." + published(isimAuthenticates(card) ? impiDomain(card) : networkDomain(card));
}

std::string xcapHost(const sim::Identity& card) {
    return "xcap." + published(homeDomain(card));
}

std::vector<std::string> publicIdentities(const sim::Identity& card) {
    std::vector<std::string> identities;
    for (const auto& impu : card.impus) {
        text::addOnce(identities, impu);
    }
    if (identities.empty()) {
        text::addOnce(identities,
                      "sip:" + (card.imsi.empty() ? privateIdentity(card) : impiFromImsi(card))); // TS 23.003 13.4B
    }
    for (const auto& number : card.msisdns) {
        text::addOnce(identities, fmt::format("sip:{}@{}", number, homeDomain(card)));
        text::addOnce(identities, "tel:" + number);
    }
    return identities;
}

} // namespace xcapclient::gba
