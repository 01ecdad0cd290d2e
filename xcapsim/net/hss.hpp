#pragma once

#include "common/subscriber.hpp"
#include "net/state_dir.hpp"

#include <unordered_map>

namespace xcapsim {

/// The network's subscribers, and what it keeps for each. A Subscriber that is passed in must be one of its own.
class Hss {
public:
    /// No two may share an identity. Without a directory, nothing outlives this object. Throws std::runtime_error.
    explicit Hss(std::vector<Subscriber> subscribers, const std::string& stateDir = {});
    Hss(const Hss&) = delete;
    Hss& operator=(const Hss&) = delete;

    const std::vector<Subscriber>& subscribers() const { return subscribers_; }
    const Subscriber& first() const { return subscribers_.front(); }
    /// These two give null for a stranger.
    const Subscriber* withImpi(const std::string& impi) const { return lookUp(byImpi_, impi); }
    const Subscriber* withPublicIdentity(const std::string& uri) const { return lookUp(byPublicIdentity_, uri); }
    /// That of the subscribers whose cards name this XCAP server, or else the first subscriber's.
    std::string homeDomainAt(const std::string& host) const;

    const KeptState& state(const Subscriber& subscriber) const { return states_[placeOf(subscriber)]; }
    /// These two refuse with 500, and change nothing, where the directory cannot be written.
    void keepSqn(const Subscriber& subscriber, std::uint64_t sqn);
    void keepDocument(const Subscriber& subscriber, const std::optional<std::string>& document);

private:
    using Index = std::unordered_map<std::string, const Subscriber*>;

    static const Subscriber* lookUp(const Index& index, const std::string& name);
    std::size_t placeOf(const Subscriber& subscriber) const {
        return static_cast<std::size_t>(&subscriber - subscribers_.data());
    }
    void keep(const Subscriber& subscriber, KeptState state);

    std::vector<Subscriber> subscribers_;
    std::optional<StateDir> directory_;
    std::vector<KeptState> states_; ///< in the subscribers' order
    Index byImpi_;
    Index byPublicIdentity_;
    Index byXcapName_;
};

} // namespace xcapsim
