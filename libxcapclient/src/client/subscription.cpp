#include "client/subscription.hpp"

#include "client/bearer.hpp"
#include "gba/names.hpp"
#include "text/text.hpp"

namespace xcapclient::client {
namespace {

std::vector<std::string> identitiesFor(const Configuration& configuration, const std::optional<auth::Card>& card,
                                       std::vector<std::string> identities) {
    if (!configuration.xui.empty()) {
        return {configuration.xui};
    }
    for (const auto& identity : card ? gba::publicIdentities(card->identity) : std::vector<std::string>()) {
        text::addOnce(identities, identity);
    }
    // TS 23.003 13.4B: a private identity is also the user part of a temporary public one.
    if (const auto& username = configuration.auth.digestUsername; !card && username.find('@') != std::string::npos) {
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

Subscription::Subscription(const Configuration& configuration, std::optional<auth::Card> card)
    : configuration_(configuration), card_(std::move(card)), session_(auth::makeSession(configuration.auth, card_)),
      registered_(configuration.sim.stateDirectory,
                  card_ ? card_->identity.cardId : "line-" + configuration.sim.lineName, configuration.sim.warn),
      policy_(configuration.edit) {
    locate();
}

void Subscription::locate() {
    const auto identities = identitiesFor(configuration_, card_, registered_.uris());
    remote_.reset();
    if (!identities.empty()) {
        remote_.emplace(*session_, rootFor(configuration_, card_), identities);
    }
    policy_.homeDomain = homeDomainFor(card_, identities, configuration_.auth.digestUsername);
}

bool Subscription::setIdentities(std::vector<std::string> uris) {
    const bool stored = registered_.replace(std::move(uris));
    locate();
    return stored;
}

http::Route Subscription::connect(const Context& context) {
    auto route = bringUpBearer(configuration_, context);
    session_->reroute(route);
    return route;
}

void Subscription::startAfresh() {
    remote_.reset();
    session_ = auth::makeSession(configuration_.auth, card_);
    locate();
}

xcap::Remote& Subscription::remote() {
    if (!remote_) {
        throw Error(ErrorCode::InvalidArgs,
                    "this line has no card and no identity to find its document by; set xui, or call SetIdentities");
    }
    return *remote_;
}

} // namespace xcapclient::client
