#include "gba/key_store.hpp"

#include <algorithm>

namespace xcapclient::gba {
namespace {

/// How long a key is used: a little less than it is valid, so that it does not end on its way to the NAF.
BootClock::duration usableFor(std::chrono::seconds validity) {
    using namespace std::chrono_literals;
    constexpr std::chrono::seconds longest = std::chrono::days(365);
    // A key that has ended as it is issued shows a wrong clock. The NAF will say when it really has.
    const BootClock::duration time = validity <= 0s ? longest : std::min(validity, longest);
    // Date drops the fraction of its second, so up to a second may have gone already.
    return time - std::min(time / 2, std::clamp<BootClock::duration>(time / 10, 1s, 30s));
}

} // namespace

KeyStore::KeyStore(Bootstrapper bootstrapper, Clock clock)
    : bootstrapper_(std::move(bootstrapper)), clock_(std::move(clock)) {}

void KeyStore::ensure(const Context& context) {
    if (bootstrap_ && clock_() < renewal_) {
        return;
    }
    context.trace("gba", bootstrap_ ? "the key's lifetime is over: bootstrapping" : "there is no key: bootstrapping");
    discard();
    bootstrap_ = bootstrapper_.run(context);
    renewal_ = clock_() + usableFor(bootstrap_->grant.validity);
}

void KeyStore::discard() {
    bootstrap_.reset();
    nafId_.clear();
    credentials_ = {};
}

const digest::Credentials& KeyStore::credentials(const Bytes& nafId, const Context& context) {
    if (nafId != nafId_) {
        const auto key = bootstrapper_.derive(bootstrap_.value(), nafId, context);
        if (!key) {
            discard();
            throw KeyLost();
        }
        credentials_ = {bootstrap_->grant.info.btid, toSecret(toBase64(asBytes(key->reveal())))};
        nafId_ = nafId;
    }
    return credentials_;
}

} // namespace xcapclient::gba
