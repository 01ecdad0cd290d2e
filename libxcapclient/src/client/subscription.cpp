#include "client/subscription.hpp"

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

std::string ownerOf(const Configuration& configuration, const std::optional<auth::Card>& card) {
    return card ? card->identity.cardId : "line-" + configuration.sim.lineName;
}

} // namespace

Subscription::Subscription(const Configuration& line, std::optional<auth::Card> card)
    : configuration_(withCardKeys(line, card ? card->identity.imsi : "")), card_(std::move(card)),
      session_(auth::makeSession(configuration_.auth, card_)),
      registered_(line.sim.stateDirectory, ownerOf(line, card_), line.sim.warn),
      memory_(line.sim.stateDirectory, ownerOf(line, card_), line.sim.warn),
      bearers_(configuration_, memory_, [this](const http::Route& route) { session_->reroute(route); }),
      policy_(configuration_.edit) {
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
    if (uris != registered_.uris()) {
        bearers_.forgetForbidden();
    }
    const bool stored = registered_.replace(std::move(uris));
    locate();
    return stored;
}

void Subscription::reach(const Context& context, const FirstRead& read) {
    requireMeans(configuration_);
    bearers_.reach(context, read);
}

write::Snapshot Subscription::read(const Context& context) {
    write::Snapshot snapshot;
    reach(context, [this, &snapshot](const Context& attempt) { snapshot = write::Snapshot::read(remote(), attempt); });
    return snapshot;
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
