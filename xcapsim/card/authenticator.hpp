#pragma once

#include "card/apdu.hpp"
#include "card/files.hpp"
#include "common/subscriber.hpp"
#include "common/switches.hpp"

#include <array>

namespace xcapsim::card {

/// What the terminal has stored in EF_GBABP (TS 31.102 4.2.79). Empty where it has not.
struct BootstrapRecord {
    std::string btid;
    std::string lifetime;
};

/// AUTHENTICATE (TS 31.102 7.1, TS 31.103 7.1). USIM and ISIM share the key, and so the sequence numbers.
class Authenticator {
public:
    Authenticator(const Subscriber& subscriber, const Switches& switches);

    /// Takes another subscription's keys, whose sequence numbers start afresh, and forgets each Ks.
    void switchTo(const Subscriber& subscriber);
    /// Throws StatusWordError.
    Bytes authenticate(const Command& command, File& adf);
    /// How many challenges the card has worked on, whatever the outcome.
    std::size_t runs() const { return runs_; }
    std::size_t derivations() const { return derivations_; }
    /// Of the application that bootstrapped last.
    BootstrapRecord lastBootstrap() const;

private:
    /// Nothing where the SQN is not fresh.
    std::optional<AuthVector> check(const Bytes& challenge, std::optional<Hash> gbaU);
    bool acceptSqn(std::uint64_t sqn);
    Bytes askToResynchronise(const Bytes& challenge) const;
    Bytes runAka(const Bytes& challenge, const File& adf);
    Bytes bootstrap(const Bytes& challenge, Application application, File& parameters);
    Bytes deriveKey(const Bytes& data, Application application, const File& parameters);

    Aka aka_;
    std::string isimImpi_;
    Hash gbaUHash_;
    /// TS 33.102 C.2.2: the highest SQN accepted with each value of IND, its low five bits.
    std::array<std::uint64_t, 32> accepted_{};
    /// Each application has its own Ks, which outlasts a reset.
    std::map<Application, AuthVector> bootstrapped_;
    const File* lastParameters_ = nullptr;
    std::size_t runs_ = 0;
    std::size_t derivations_ = 0;
};

} // namespace xcapsim::card
