#include "client/subscription.hpp"

#include "client/dialect_memory.hpp"
#include "client/raw_access.hpp"
#include "gba/names.hpp"
#include "services/countries.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::client {
namespace {

std::vector<std::string> identitiesFor(const Configuration& configuration, const std::optional<auth::Card>& card,
                                       std::vector<std::string> identities, std::string_view homeDomain) {
    if (!configuration.xui.empty()) {
        return {configuration.xui};
    }
    // A number that was given stands for its SIP form too (TS 23.003 13.4).
    for (const auto& identity : std::vector(identities)) {
        if (identity.starts_with("tel:+") && !homeDomain.empty()) {
            text::addOnce(identities,
                          fmt::format("sip:{}@{}", simservs::dialledNumber(identity).value_or(""), homeDomain));
        }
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

/// What the user can do where the document is under none of the identities.
std::string adviceOn(const Configuration& configuration, const std::vector<std::string>& identities) {
    if (!configuration.xui.empty()) {
        return {};
    }
    const bool hasNumber =
        std::ranges::any_of(identities, [](const std::string& each) { return each.starts_with("tel:+"); });
    return fmt::format("{}: give it with `xcapctl identities NUMBER`",
                       hasNumber
                           ? "The document may be filed under another telephone number than was tried"
                           : "The document may be filed under the line's telephone number, which no card has told");
}

std::vector<std::string> forwardingLabels() {
    std::vector<std::string> labels;
    for (const auto& service : simservs::findGroup("all-forwarding")->members()) {
        labels.insert(labels.end(),
                      {simservs::labelOf(service.name, Media::Audio), simservs::labelOf(service.name, Media::Video)});
    }
    return labels;
}

std::string ownerOf(const Configuration& configuration, const std::string& cardId) {
    return cardId.empty() ? "line-" + configuration.sim.lineName : cardId;
}

} // namespace

void forgetFindings(const Configuration& line, const std::string& cardId) {
    CardMemory(line.sim.stateDirectory, ownerOf(line, cardId)).forget();
}

Subscription::Subscription(const Configuration& line, std::optional<auth::Card> card)
    : configuration_(withCardKeys(line, card ? card->identity.imsi : "")), card_(std::move(card)),
      registered_(line.sim.stateDirectory, ownerOf(line, card_ ? card_->identity.cardId : "")),
      memory_(line.sim.stateDirectory, ownerOf(line, card_ ? card_->identity.cardId : ""), line.sim.warn),
      lastInForce_(line.sim.stateDirectory, ownerOf(line, card_ ? card_->identity.cardId : "") + ".last",
                   line.sim.warn),
      mailbox_(configuration_.voicemail, card_ ? &card_->sim : nullptr),
      places_(configuration_, card_, memory_, [this](Server server) { follow(server); }),
      session_(places_.makeSession()),
      bearers_(configuration_, memory_, [this](const http::Route& route) { session_->reroute(route); }),
      policy_(configuration_.edit), habits_(recallHabits(memory_)) {
    locate();
}

std::vector<std::string> Subscription::identities() const {
    return identitiesFor(configuration_, card_, registered_.uris(),
                         homeDomainFor(card_, registered_.uris(), configuration_.auth.digestUsername));
}

void Subscription::locate() {
    const auto identities = this->identities();
    remote_.reset();
    if (!identities.empty()) {
        remote_.emplace(*session_, places_.root(), identities, adviceOn(configuration_, identities));
        remote_->startWith(recallLookup(memory_));
        if (isPartial()) {
            remote_->widenWith([this](const Context& context) { return readRest(context); });
        }
    }
    policy_.homeDomain = homeDomainFor(card_, identities, configuration_.auth.digestUsername);
}

bool Subscription::isPartial() const {
    return card_ && card_->identity.partial && configuration_.xui.empty();
}

xcap::Remote::Candidates Subscription::readRest(const Context& context) {
    card_->identity = card_->sim.readRest(context);
    const auto all = identities();
    return {all, adviceOn(configuration_, all)};
}

bool Subscription::lacksLastIdentity() const {
    const auto last = recallLookup(memory_).identity;
    return isPartial() && !last.empty() && std::ranges::count(identities(), last) == 0;
}

void Subscription::setIdentities(std::vector<std::string> uris) {
    if (uris != registered_.uris()) {
        bearers_.forgetForbidden();
        // Or a restart would go back to the identity under which the document was last found.
        rememberLookup(memory_, {.asElement = recallLookup(memory_).asElement});
        memory_.removeOutdatedFile();
    }
    registered_.replace(std::move(uris));
    locate();
}

void Subscription::reach(const Context& context, const FirstRead& read) {
    requireMeans(configuration_);
    if (lacksLastIdentity()) {
        readRest(context);
        locate();
    }
    bearers_.reach(context, [this, &read](const Context& attempt) { places_.reach(bearers_.route(), attempt, read); });
}

std::string_view Subscription::country() const {
    return card_ ? countries::codeOfMcc(card_->identity.imsi.substr(0, 3)) : "";
}

write::Snapshot Subscription::parse(const xcap::Reply& document) {
    simservs::LineFacts facts{.country = country(),
                              .subscriber =
                                  std::hash<std::string>()(card_ ? card_->identity.cardId : remote().identity())};
    for (const auto& label : forwardingLabels()) {
        if (auto id = lastInForce_.recall(label); !id.empty()) {
            facts.lastInForce.emplace(label, std::move(id));
        }
    }
    return write::Snapshot::parse(document, remote(), std::move(facts));
}

void Subscription::noteRulesInForce(const simservs::View& view) {
    const auto& known = view.facts().lastInForce;
    for (const auto& label : forwardingLabels()) {
        const auto id = known.contains(label) ? text::printable(known.at(label)).substr(0, 1024) : "";
        if (lastInForce_.recall(label) != id) {
            lastInForce_.remember(label, id);
        }
    }
}

write::Snapshot Subscription::read(const Context& context) {
    write::Snapshot snapshot;
    reach(context, [this, &snapshot](const Context& attempt) { snapshot = parse(remote().read(attempt)); });
    return habits_.replaced.awaitCurrent(
        std::move(snapshot), [this, &context] { return parse(remote().readAgain(context)); },
        write::ReplicaWait(configuration_.write.patience), context);
}

xcap::Reply Subscription::readNode(const xcap::Selector& selector, const Context& context) {
    xcap::Reply reply;
    reach(context, [&](const Context& attempt) { reply = raw::fetch(remote(), selector, attempt); });
    const auto version = [&] {
        return selector.target() == xcap::Selector::Target::Document ? parse(reply)
                                                                     : write::Snapshot{nullptr, reply.etag};
    };
    const auto readAgain = [&] {
        reply = raw::fetch(remote(), selector, context);
        return version();
    };
    habits_.replaced.awaitCurrent(version(), readAgain, write::ReplicaWait(configuration_.write.patience), context);
    return reply;
}

void Subscription::replaced(const std::optional<xcap::Reply>& former, const write::Snapshot& current) {
    try {
        habits_.replaced.add(parse(former.value_or(xcap::Reply())));
    } catch (const Error&) {
        return; // no read of it would be believed anyway
    }
    habits_.replaced.settle(current);
}

void Subscription::follow(Server server) {
    if (server == Server::Xcap) {
        return locate(); // the key is good for the same name on any port
    }
    startAfresh();
    session_->reroute(bearers_.route());
}

void Subscription::startAfresh() {
    remote_.reset();
    session_ = places_.makeSession();
    locate();
}

void Subscription::rememberDialect() {
    if (remote_ && !lacksLastIdentity()) {
        rememberLookup(memory_, remote_->lookup());
    }
    rememberHabits(memory_, habits_);
}

xcap::Remote& Subscription::remote() {
    if (!remote_) {
        throw Error(ErrorCode::InvalidArgs,
                    "this line has no card and no identity to find its document by; set xui, or call SetIdentities");
    }
    return *remote_;
}

} // namespace xcapclient::client
