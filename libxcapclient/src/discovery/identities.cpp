#include "discovery/identities.hpp"

#include "gba/names.hpp"
#include "text/text.hpp"
#include "xcap/remote.hpp"

#include <fmt/core.h>

namespace xcapclient::discovery {

std::vector<std::string> identitiesFor(const Configuration& configuration, const sim::Identity* card,
                                       const std::vector<std::string>& registered) {
    if (!configuration.xui.empty()) {
        return {configuration.xui};
    }
    auto identities = registered;
    const auto homeDomain = homeDomainFor(configuration, card, registered);
    // A number that was given stands for its SIP form too (TS 23.003 13.4).
    for (const auto& identity : registered) {
        if (identity.starts_with("tel:+") && !homeDomain.empty()) {
            text::addOnce(identities,
                          fmt::format("sip:{}@{}", simservs::dialledNumber(identity).value_or(""), homeDomain));
        }
    }
    for (const auto& identity : card != nullptr ? gba::publicIdentities(*card) : std::vector<std::string>()) {
        text::addOnce(identities, identity);
    }
    // TS 23.003 13.4B: a private identity is also the user part of a temporary public one.
    if (const auto& username = configuration.auth.digestUsername;
        card == nullptr && username.find('@') != std::string::npos) {
        text::addOnce(identities, username.starts_with("sip:") ? username : "sip:" + username);
    }
    // A SIP identity that is a telephone number has a tel alias, under which some servers keep the document.
    for (const auto& identity : std::vector(identities)) {
        const auto alias = "tel:" + simservs::dialledNumber(identity).value_or("");
        if (alias.starts_with("tel:+")) {
            text::addOnce(identities, alias);
        }
    }
    return identities;
}

std::string homeDomainFor(const Configuration& configuration, const sim::Identity* card,
                          const std::vector<std::string>& identities) {
    if (card != nullptr) {
        return gba::homeDomain(*card);
    }
    for (const auto& identity : identities) {
        if (const auto host = simservs::sipHost(identity); !host.empty()) {
            return std::string(host);
        }
    }
    const auto& username = configuration.auth.digestUsername;
    const auto at = username.find('@');
    return at == std::string::npos ? "" : username.substr(at + 1);
}

std::vector<std::string> sipAliasesOf(const std::string& identity, std::vector<std::string> identities,
                                      std::string_view homeDomain) {
    const auto number = simservs::dialledNumber(identity);
    if (number && !homeDomain.empty()) {
        text::addOnce(identities, fmt::format("sip:{}@{}", *number, homeDomain));
        text::addOnce(identities, fmt::format("sip:{}@{};user=phone", *number, homeDomain));
    }
    std::erase_if(identities, [&number](const std::string& each) {
        return !number || !xcap::canHoldPassword(each) || simservs::dialledNumber(each) != number;
    });
    return identities;
}

} // namespace xcapclient::discovery
