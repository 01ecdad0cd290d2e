#include "client/subscription.hpp"

#include "gba/names.hpp"

#include <algorithm>

namespace xcapclient::client {
namespace {

std::vector<std::string> identitiesFor(const Configuration& configuration, const std::optional<auth::Card>& card) {
    if (!configuration.xui.empty()) {
        return {configuration.xui};
    }
    auto identities = card ? gba::publicIdentities(card->identity) : std::vector<std::string>();
    // TS 23.003 13.4B: a private identity is also the user part of a temporary public one.
    if (const auto& username = configuration.auth.digestUsername; !card && username.find('@') != std::string::npos) {
        identities.push_back(username.starts_with("sip:") ? username : "sip:" + username);
    }
    // A SIP identity that is a telephone number has a tel alias, under which some servers keep the document.
    for (const auto& identity : std::vector(identities)) {
        const auto alias = "tel:" + simservs::dialledNumber(identity).value_or("");
        if (alias.starts_with("tel:+") && std::ranges::count(identities, alias) == 0) {
            identities.push_back(alias);
        }
    }
    if (identities.empty()) {
        throw Error(ErrorCode::InvalidArgs, "this line has no card and no identity to find its document by; set xui");
    }
    return identities;
}

http::Url rootFor(const Configuration& configuration, const std::optional<auth::Card>& card) {
    return configuration.xcapRoot ? *configuration.xcapRoot
                                  : http::Url::parse("http://" + gba::xcapHost(card->identity));
}

std::string homeDomainFor(const std::optional<auth::Card>& card, const std::vector<std::string>& identities,
                          std::string_view username) {
    if (card) {
        return gba::homeDomain(card->identity);
    }
    for (const auto& identity : identities) {
        if (const auto host = simservs::sipHost(identity); !host.empty()) {
            return std::string(host);
        }
    }
    const auto at = username.find('@');
    return std::string(at == std::string_view::npos ? "" : username.substr(at + 1));
}

} // namespace

Subscription::Subscription(const Configuration& configuration, const std::optional<auth::Card>& card)
    : session_(auth::makeSession(configuration.auth, card)), identities_(identitiesFor(configuration, card)),
      remote_(*session_, rootFor(configuration, card), identities_), policy_(configuration.edit) {
    policy_.homeDomain = homeDomainFor(card, identities_, configuration.auth.digestUsername);
}

} // namespace xcapclient::client
