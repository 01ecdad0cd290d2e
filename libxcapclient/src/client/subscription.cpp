#include "client/subscription.hpp"

#include "discovery/identities.hpp"
#include "services/countries.hpp"
#include "text/text.hpp"
#include "write/habit_memory.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::client {
namespace {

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
      session_(configuration_.auth, card_, http::makeTransport),
      discovery_(configuration_, card_ ? &*card_ : nullptr, registered_.uris(), memory_, session_),
      policy_(configuration_.edit), habits_(write::recallHabits(memory_)) {
    findHomeDomain();
}

void Subscription::findHomeDomain() {
    const auto* card = card_ ? &card_->identity : nullptr;
    policy_.homeDomain = discovery::homeDomainFor(configuration_, card,
                                                  discovery::identitiesFor(configuration_, card, registered_.uris()));
}

void Subscription::setIdentities(std::vector<std::string> uris) {
    if (uris != registered_.uris()) {
        discovery_.forgetIdentity();
        memory_.removeOutdatedFile(); // or a restart would go back to the identity that last worked
    }
    registered_.replace(std::move(uris));
    findHomeDomain();
}

std::string_view Subscription::country() const {
    return card_ ? countries::codeOfMcc(card_->identity.imsi.substr(0, 3)) : "";
}

write::Snapshot Subscription::parse(const xcap::Reply& document) {
    simservs::LineFacts facts{
        .country = country(),
        .subscriber = std::hash<std::string>()(card_ ? card_->identity.cardId : remote().lookup().identity)};
    for (const auto& label : forwardingLabels()) {
        if (auto id = lastInForce_.recall(label); !id.empty()) {
            facts.lastInForce.emplace(label, std::move(id));
        }
    }
    return write::Snapshot::parse(document, remote(), std::move(facts));
}

void Subscription::noteRulesInForce(const simservs::View& view) {
    const auto& known = view.facts().lastInForce;
    std::map<std::string, std::string> ids;
    for (const auto& label : forwardingLabels()) {
        ids[label] = known.contains(label) ? text::printable(known.at(label)).substr(0, 1024) : "";
    }
    lastInForce_.remember(ids);
}

write::Snapshot Subscription::read(const Context& context) {
    auto snapshot = parse(discovery_.read({}, context));
    habits_.givesOnlyElements = remote().lookup().way == xcap::Way::Elements;
    return habits_.replaced.awaitCurrent(
        std::move(snapshot), [this, &context] { return parse(remote().readAgain(context)); },
        write::ReplicaWait(configuration_.write.patience), context);
}

xcap::Reply Subscription::readNode(const xcap::Selector& selector, const Context& context) {
    auto reply = discovery_.read(selector, context);
    const auto version = [&] {
        return selector.target() == xcap::Selector::Target::Document ? parse(reply)
                                                                     : write::Snapshot{nullptr, reply.etag};
    };
    const auto readAgain = [&] {
        reply = selector.target() == xcap::Selector::Target::Document ? remote().readAgain(context)
                                                                      : remote().get(selector, context);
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

bool Subscription::findPasswordIdentity(const write::Snapshot& current, const Context& context) {
    auto lookup = remote().lookup();
    if (xcap::canHoldPassword(lookup.identity)) {
        return true;
    }
    for (const auto& alias :
         discovery::sipAliasesOf(lookup.identity, discovery_.allIdentities(context), policy_.homeDomain)) {
        lookup.identity = alias;
        const auto reply = xcap::Remote(session_, remote().root(), lookup).get({}, context);
        if (reply.ok() && reply.etag == current.etag && parse(reply).document->differences(*current.document).empty()) {
            remote().carryPasswordIn(alias);
            return true;
        }
    }
    return false;
}

void Subscription::leave(const Context& context) {
    rememberHabits(memory_, habits_);
    discovery_.leave(context);
}

} // namespace xcapclient::client
