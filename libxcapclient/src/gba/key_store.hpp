#pragma once

#include "base/clock.hpp"
#include "gba/bsf.hpp"

#include <functional>

namespace xcapclient::gba {

/// Where Ks is kept: here (GBA_ME) or on the card (GBA_U).
enum class Variant { Me, U };

/// The card has lost the Ks that it was to derive a key from. Bootstrapping again cures that.
class KeyLost : public Error {
public:
    KeyLost()
        : Error(ErrorCode::SimError, "the card does not keep the key of GBA_U; check that no other program "
                                     "bootstraps with it, or set `gba = me`") {}
};

/// Gets a key by running AKA between the card and the BSF (TS 33.220 4.5.2, 5.3.2), and keeps it for its lifetime.
class KeyStore {
public:
    using Clock = std::function<BootClock::time_point()>;

    /// `variants` are those that may be tried, the likeliest first.
    KeyStore(Bsf bsf, sim::Sim& sim, std::string impi, std::vector<Variant> variants, Clock clock = BootClock::now);

    /// Bootstraps, unless there is a key with time left.
    void ensure(const Context& context);
    void discard() { bootstrap_.reset(); }

    /// The B-TID and the NAF's key as HTTP Digest takes them (TS 24.109 5.2.1.1). Only after ensure().
    const digest::Credentials& credentials(const Bytes& nafId, const Context& context);
    /// Only after ensure().
    [[nodiscard]] Variant variant() const { return variants_.front(); }

private:
    /// What one run with the BSF leaves behind.
    struct Bootstrap {
        Grant grant;
        Bytes rand;
        Secret ks; ///< GBA_ME only
        BootClock::time_point renewal;
        Bytes nafId; ///< that the credentials are for
        digest::Credentials credentials;
    };

    Bootstrap runPrivately(const Context& context);
    Bootstrap runAs(const std::string& username, const Context& context);
    sim::Answer askCard(const sim::Challenge& challenge, const Context& context);
    void storeOnCard(const Bootstrap& bootstrap, const Context& context);
    /// Ks_NAF or Ks_ext_NAF. No value where the card no longer holds the Ks of `bootstrap`.
    std::optional<Secret> derive(const Bootstrap& bootstrap, ByteView id, const Context& context);

    Bsf bsf_;
    sim::Sim& sim_;
    std::string impi_;
    std::string tmpi_;
    std::vector<Variant> variants_; ///< the first is the one that the card last accepted
    Clock clock_;
    std::optional<Bootstrap> bootstrap_;
};

} // namespace xcapclient::gba
