#include "net/hss.hpp"

#include "net/http_message.hpp"

#include <system_error>

namespace xcapsim {

Hss::Hss(std::vector<Subscriber> subscribers, const std::string& stateDir) : subscribers_(std::move(subscribers)) {
    if (!stateDir.empty()) {
        directory_.emplace(stateDir);
    }
    for (const auto& subscriber : subscribers_) {
        states_.push_back(directory_ ? directory_->read(subscriber.imsi) : KeptState{});
        byImpi_.emplace(subscriber.impi, &subscriber);
        byImpi_.emplace(subscriber.imsiImpi(), &subscriber);
        for (const auto& uri : subscriber.publicIdentities()) {
            byPublicIdentity_.emplace(uri, &subscriber);
        }
        for (const auto& name : subscriber.xcapNames()) {
            byXcapName_.emplace(name, &subscriber);
        }
    }
}

const Subscriber* Hss::lookUp(const Index& index, const std::string& name) {
    const auto found = index.find(name);
    return found != index.end() ? found->second : nullptr;
}

std::string Hss::homeDomainAt(const std::string& host) const {
    const auto* subscriber = lookUp(byXcapName_, toLower(host));
    return (subscriber != nullptr ? *subscriber : first()).homeDomain();
}

void Hss::keepSqn(const Subscriber& subscriber, std::uint64_t sqn) {
    auto next = state(subscriber);
    next.sqn = sqn;
    keep(subscriber, std::move(next));
}

void Hss::keepDocument(const Subscriber& subscriber, const std::optional<std::string>& document) {
    if (directory_) {
        keep(subscriber, {state(subscriber).sqn, true, document});
    }
}

void Hss::keep(const Subscriber& subscriber, KeptState state) {
    try {
        if (directory_) {
            directory_->write(subscriber.imsi, state);
        }
    } catch (const std::system_error& error) {
        throw HttpError(500, error.what());
    }
    states_[placeOf(subscriber)] = std::move(state);
}

} // namespace xcapsim
