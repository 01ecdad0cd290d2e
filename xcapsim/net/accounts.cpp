#include "net/accounts.hpp"

#include "net/default_document.hpp"

namespace xcapsim {

Accounts::Accounts(Hss& hss, Switches& switches, std::string root, std::string xui)
    : hss_(hss), switches_(switches), root_(std::move(root)), xui_(std::move(xui)),
      startingDocument_(defaultDocument()) {}

void Accounts::startWith(std::string document) {
    const xml::Document wellFormed(document);
    startingDocument_ = std::move(document);
}

Account& Accounts::of(const Subscriber& subscriber) {
    if (const auto found = accounts_.find(&subscriber); found != accounts_.end()) {
        found->second.faults.carryOutLateWrites();
        return found->second;
    }
    auto& account = accounts_.try_emplace(&subscriber, settingsOf(subscriber), switches_).first->second;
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
    const auto* owner = ownerOfTarget(request);
    if (caller == nullptr) {
        return of(owner != nullptr ? *owner : hss_.first());
    }
    if (owner != nullptr && owner != caller) {
        throw HttpError(403, "the document is another subscriber's");
    }
    return of(*caller);
}

const Subscriber* Accounts::ownerOfTarget(const Request& request) const {
    try {
        const auto xui = XcapUri::parse(request.originForm(), root_).simservsUser();
        return xui ? hss_.withPublicIdentity(Xui::parse(*xui).identity) : nullptr;
    } catch (const HttpError&) {
        return nullptr; // The XCAP server says what is wrong with the URI.
    }
}

XcapSettings Accounts::settingsOf(const Subscriber& subscriber) const {
    if (!xui_.empty()) {
        return {root_, {xui_}, xui_, subscriber.homeDomain()};
    }
    return {root_, subscriber.publicIdentities(), subscriber.impus.back(), subscriber.homeDomain()};
}

} // namespace xcapsim
