#pragma once

#include "common/switches.hpp"
#include "net/bounded_map.hpp"
#include "net/digest.hpp"
#include "net/hss.hpp"

#include <chrono>
#include <functional>

namespace xcapsim {

/// What the BSF takes from outside. Tests fix these to meet known vectors.
struct BsfSources {
    using Time = std::chrono::system_clock::time_point;

    std::function<AuthVector(const Aka&, std::uint64_t sqn)> vector = randomVector;
    std::function<Time()> now = std::chrono::system_clock::now;

    static AuthVector randomVector(const Aka& aka, std::uint64_t sqn);
};

/// The bootstrapping server of TS 33.220: Ub towards the UE (TS 24.109 4), and Zn towards the NAF.
class Bsf {
public:
    Bsf(Hss& hss, Switches& switches, BsfSources sources = {});

    Response handle(const Request& request);
    /// Ks_NAF; nothing where the B-TID is unknown or its key has expired.
    std::optional<Bytes> nafKey(const std::string& btid, const Bytes& nafId);
    /// Null where the B-TID is unknown.
    const Subscriber* holderOf(const std::string& btid);
    void forget(const std::string& btid) { sessions_.erase(btid); }

private:
    enum class CardSqn { Unknown, Learnt };
    struct Challenge {
        std::string username;
        std::string impi;
        std::string realm;
        std::string opaque; ///< also the value of the cookie
        AuthVector vector;
    };
    struct Session {
        std::string impi;
        Bytes rand;
        Bytes ks;
        BsfSources::Time expiry;
    };

    Response answer(const Request& request);
    std::string identify(const std::string& username);
    Response challenge(const Request& request, const std::string& username, CardSqn cardSqn);
    AuthVector nextVector(const Subscriber& subscriber, CardSqn cardSqn);
    void requireChallengeEchoed(const Request& request, const DigestCredentials& credentials,
                                const Challenge& asked) const;
    void resynchronise(const Request& request, const DigestCredentials& credentials, const Challenge& asked);
    Response confirm(const Request& request, const DigestCredentials& credentials, const Challenge& asked);
    std::string bootstrappingInfo(const std::string& btid, BsfSources::Time expiry) const;
    bool offersTmpi() const;
    BsfSources::Time now() const;

    Hss& hss_;
    Switches& switches_;
    BsfSources sources_;
    std::uint64_t firstSqn_;           ///< for a subscriber with no kept SQN
    BoundedMap<Challenge> challenges_; ///< by nonce
    BoundedMap<Session> sessions_;     ///< by B-TID
    BoundedMap<std::string> impis_;    ///< by TMPI
};

} // namespace xcapsim
