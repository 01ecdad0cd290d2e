#include "gba/key_store.hpp"

#include "gba/kdf.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::gba {
namespace {

using Outcome = sim::Answer::Outcome;

constexpr int maxResynchronisations = 2;
constexpr int maxResponses = 2;
constexpr int maxDetours = 2; ///< a modem has three ways to its card

std::string_view nameOf(Variant variant) {
    return variant == Variant::U ? "GBA_U" : "GBA_ME";
}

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

KeyStore::KeyStore(Bsf bsf, sim::Sim& sim, std::string impi, std::vector<Variant> variants, Clock clock)
    : bsf_(std::move(bsf)), sim_(sim), impi_(std::move(impi)), variants_(std::move(variants)),
      clock_(std::move(clock)) {}

void KeyStore::ensure(const Context& context) {
    if (bootstrap_ && clock_() < bootstrap_->renewal) {
        return;
    }
    context.trace("gba", bootstrap_ ? "the key's lifetime is over: bootstrapping" : "there is no key: bootstrapping");
    discard();
    const http::ScopedConnection connection(&bsf_.transport()); // the next run is hours away
    context.reached(Milestone::Bootstrapping);
    auto bootstrap = runPrivately(context);
    context.trace("gba", fmt::format("bootstrapped with {}: B-TID {}, valid until {}", nameOf(variant()),
                                     bootstrap.grant.btid, bootstrap.grant.lifetime));
    tmpi_.clear();
    if (variant() == Variant::U) {
        storeOnCard(bootstrap, context);
    }
    if (bootstrap.grant.offersTmpi) {
        if (const auto key = derive(bootstrap, tmpiId(bootstrap.grant.btid), context)) {
            tmpi_ = tmpiFrom(*key);
        }
    }
    context.reached(Milestone::Bootstrapped, fmt::format("{} with {}; the key lasts until {}", nameOf(variant()),
                                                         bsf_.name(), bootstrap.grant.lifetime));
    bootstrap.renewal = clock_() + usableFor(bootstrap.grant.validity);
    bootstrap_ = std::move(bootstrap);
}

const digest::Credentials& KeyStore::credentials(const Bytes& nafId, const Context& context) {
    auto& bootstrap = bootstrap_.value();
    if (nafId != bootstrap.nafId) {
        const auto key = derive(bootstrap, nafId, context);
        if (!key) {
            discard();
            throw KeyLost();
        }
        bootstrap.credentials = {bootstrap.grant.btid, toSecret(toBase64(asBytes(key->reveal())))};
        bootstrap.nafId = nafId;
    }
    return bootstrap.credentials;
}

/// TS 33.220 4.4.13: a TMPI keeps the IMPI off the wire, for as long as the BSF knows it.
KeyStore::Bootstrap KeyStore::runPrivately(const Context& context) {
    if (!tmpi_.empty()) {
        try {
            return runAs(tmpi_, context);
        } catch (const BsfRefusal&) {
            context.trace("gba", "the BSF does not take the TMPI: using the IMPI");
            tmpi_.clear();
        } catch (const Error& error) {
            if (error.code() == ErrorCode::AuthFailed || error.code() == ErrorCode::BadResponse) {
                tmpi_.clear();
            }
            throw;
        }
    }
    return runAs(impi_, context);
}

KeyStore::Bootstrap KeyStore::runAs(const std::string& username, const Context& context) {
    auto challenge = bsf_.requestChallenge(username, context);
    int resynchronisations = 0;
    int responses = 0;
    int detours = 0;
    while (true) {
        sim::Answer answer;
        try {
            answer = askCard(challenge.aka, context);
        } catch (const sim::WayRefused& refusal) {
            if (++detours > maxDetours) {
                throw;
            }
            context.trace("gba", refusal.what());
            challenge = bsf_.requestChallenge(username, context);
            continue;
        }
        if (answer.outcome == Outcome::Resynchronise) {
            if (++resynchronisations > maxResynchronisations) {
                throw Error(ErrorCode::AuthFailed,
                            fmt::format("the card still refuses the sequence number of {} after {} attempts to "
                                        "resynchronise; the operator must check the subscription",
                                        bsf_.name(), maxResynchronisations));
            }
            challenge = bsf_.resynchronise(challenge, username, answer.auts, context);
            continue;
        }
        auto reply = bsf_.respond(challenge, {username, answer.res}, context);
        if (auto* grant = std::get_if<Grant>(&reply)) {
            return {std::move(*grant), challenge.aka.rand, masterKey(answer.ck, answer.ik)};
        }
        // A card takes each challenge only once.
        auto& next = std::get<AkaChallenge>(reply);
        if (++responses == maxResponses || next.aka.rand == challenge.aka.rand) {
            throw BsfRefusal(ErrorCode::AuthFailed,
                             fmt::format("{} refused the card's answer; check `sim-app` and `gba`, and that the "
                                         "subscription has GBA",
                                         bsf_.name()),
                             {.status = 401, .credentials = http::Credentials::Accepted});
        }
        challenge = std::move(next);
    }
}

/// The BSF chooses the variant without saying so, and the card finds the MAC of the other one wrong (TS 33.220
/// 5.3.2). That uses up no sequence number, so the same challenge can be tried both ways.
sim::Answer KeyStore::askCard(const sim::Challenge& challenge, const Context& context) {
    bool wrongMac = false;
    for (auto& variant : variants_) {
        const auto security = variant == Variant::U ? sim::SecurityContext::GbaBootstrap : sim::SecurityContext::Aka;
        auto answer = sim_.authenticate(challenge, security, context);
        if (answer.outcome == Outcome::Accepted || answer.outcome == Outcome::Resynchronise) {
            context.trace("gba", answer.outcome == Outcome::Accepted
                                     ? "the card accepts the challenge"
                                     : "the card asks to resynchronise the sequence number");
            std::swap(variant, variants_.front());
            return answer;
        }
        wrongMac = wrongMac || answer.outcome == Outcome::WrongMac;
        context.trace("gba", fmt::format("the card does not accept the challenge for {}", nameOf(variant)));
    }
    if (wrongMac) {
        throw Error(ErrorCode::AuthFailed,
                    fmt::format("the card rejects the challenge of {} (wrong MAC): that network does not have the "
                                "card's key; check `bsf`, `sim-app` and `gba`, or the keys of a soft card",
                                bsf_.name()));
    }
    throw Error(ErrorCode::SimError, fmt::format("the card does not support the authentication that {} needs; check "
                                                 "`gba` and `sim-app`",
                                                 nameOf(variants_.back())));
}

void KeyStore::storeOnCard(const Bootstrap& bootstrap, const Context& context) {
    try {
        sim_.storeBootstrap(bootstrap.rand, bootstrap.grant.btid, bootstrap.grant.lifetime, context);
    } catch (const Error& error) {
        // The file is for other users of the card. A card that needs it itself says so when a key is derived.
        if (error.code() != ErrorCode::SimError || context.expired()) {
            throw;
        }
        context.trace("gba", fmt::format("the B-TID is not stored on the card: {}", error.what()));
    }
}

std::optional<Secret> KeyStore::derive(const Bootstrap& bootstrap, ByteView id, const Context& context) {
    if (variant() == Variant::U) {
        return sim_.deriveNafKey(id, impi_, context);
    }
    return deriveKey(bootstrap.ks, bootstrap.rand, impi_, id);
}

} // namespace xcapclient::gba
