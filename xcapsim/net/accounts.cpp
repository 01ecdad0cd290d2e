#include "net/accounts.hpp"

#include "net/default_document.hpp"

namespace xcapsim {
namespace {

/// The international number in a tel: or sip: URI; empty where it has none.
std::string_view numberIn(std::string_view identity) {
    const auto user = identity.substr(identity.find(':') + 1);
    return user.starts_with('+') ? user.substr(0, user.find_first_of(";@")) : "";
}

} // namespace

Accounts::Accounts(Hss& hss, Switches& switches, std::string root, std::string xui)
    : hss_(hss), switches_(switches), root_(std::move(root)), xui_(std::move(xui)),
      startingDocument_(defaultDocument()) {}

void Accounts::startWith(std::string document) {
    const xml::Document wellFormed(document);
    startingDocument_ = std::move(document);
}

Account& Accounts::of(const Subscriber& subscriber, std::string_view identity) {
    const Key key{&subscriber, furtherNumber(subscriber, identity)};
    if (const auto found = accounts_.find(key); found != accounts_.end()) {
        found->second.faults.carryOutLateWrites();
        return found->second;
    }
    auto& account = accounts_.try_emplace(key, settingsOf(subscriber), switches_).first->second;
    account.xcap.observeWrites(writeObserver_);
    if (!key.second.empty()) {
        account.xcap.load(startingDocument_);
        return account;
    }
    if (const auto& kept = hss_.state(subscriber); kept.changed) {
        account.xcap.resume(kept.document);
    } else {
        account.xcap.load(startingDocument_);
    }
    account.xcap.beforeStoring(
        [this, &subscriber](const std::optional<std::string>& document) { hss_.keepDocument(subscriber, document); });
    return account;
}

/// RFC 4825 5.7: by default a user may reach only their own directory.
Account& Accounts::reachedBy(const Request& request, const Subscriber* caller) {
    const auto identity = identityInTarget(request);
    const auto* owner = hss_.withPublicIdentity(identity);
    if (caller == nullptr) {
        return of(owner != nullptr ? *owner : hss_.first(), identity);
    }
    if (owner != nullptr && owner != caller) {
        throw HttpError(403, "the document is another subscriber's");
    }
    return of(*caller, identity);
}

std::string Accounts::identityInTarget(const Request& request) const {
    try {
        const auto xui = XcapUri::parse(request.originForm(), root_).simservsUser();
        return xui ? Xui::parse(*xui).identity : "";
    } catch (const HttpError&) {
        return ""; // The XCAP server says what is wrong with the URI.
    }
}

/// Empty where the identity leads to the subscriber's first document.
std::string Accounts::furtherNumber(const Subscriber& subscriber, std::string_view identity) const {
    const auto number = numberIn(identity);
    const bool further = switches_.on("separate-numbers") && number != numberIn(subscriber.impus.front()) &&
                         hss_.withPublicIdentity(std::string(identity)) == &subscriber;
    return std::string(further ? number : "");
}

XcapSettings Accounts::settingsOf(const Subscriber& subscriber) const {
    if (!xui_.empty()) {
        return {root_, {xui_}, xui_, subscriber.homeDomain()};
    }
    return {root_, subscriber.publicIdentities(), subscriber.impus.back(), subscriber.homeDomain()};
}

} // namespace xcapsim
