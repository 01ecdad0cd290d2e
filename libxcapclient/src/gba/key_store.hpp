#pragma once

#include "base/clock.hpp"
#include "gba/bootstrapper.hpp"

#include <functional>

namespace xcapclient::gba {

/// The card has lost the Ks that it was to derive a key from. Bootstrapping again cures that.
class KeyLost : public Error {
public:
    KeyLost()
        : Error(ErrorCode::SimError, "the card does not keep the key of GBA_U; check that no other program "
                                     "bootstraps with it, or set `gba = me`") {}
};

/// Keeps the result of bootstrapping, and the NAF's key, for their lifetime.
class KeyStore {
public:
    using Clock = std::function<BootClock::time_point()>;

    explicit KeyStore(Bootstrapper bootstrapper, Clock clock = BootClock::now);

    /// Bootstraps, unless there is a key with time left.
    void ensure(const Context& context);
    void discard();

    /// The B-TID and the NAF's key as HTTP Digest takes them (TS 24.109 5.2.1.1). Only after ensure().
    const digest::Credentials& credentials(const Bytes& nafId, const Context& context);
    /// Only after ensure().
    [[nodiscard]] Variant variant() const { return bootstrap_.value().variant; }

private:
    Bootstrapper bootstrapper_;
    Clock clock_;
    std::optional<Bootstrap> bootstrap_;
    BootClock::time_point renewal_;
    Bytes nafId_; ///< that credentials_ are for
    digest::Credentials credentials_;
};

} // namespace xcapclient::gba
