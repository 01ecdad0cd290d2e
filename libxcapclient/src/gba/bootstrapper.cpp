#include "gba/bootstrapper.hpp"

#include "gba/kdf.hpp"

#include <fmt/format.h>

namespace xcapclient::gba {
namespace {

using Outcome = sim::Answer::Outcome;

constexpr int maxResynchronisations = 2;
constexpr int maxResponses = 2;
constexpr int maxDetours = 2; ///< a modem has three ways to its card

std::string_view nameOf(Variant variant) {
    return variant == Variant::U ? "GBA_U" : "GBA_ME";
}

/// The next run is hours away, so the connection is not kept for it.
struct HangUp {
    void operator()(Bsf* bsf) const { bsf->disconnect(); }
};

} // namespace

Bootstrapper::Bootstrapper(Bsf bsf, sim::Sim& sim, std::string impi, std::vector<Variant> variants)
    : bsf_(std::move(bsf)), sim_(sim), impi_(std::move(impi)), variants_(std::move(variants)) {}

Bootstrap Bootstrapper::run(const Context& context) {
    const std::unique_ptr<Bsf, HangUp> connection(&bsf_);
    context.reached(Milestone::Bootstrapping);
    auto bootstrap = runPrivately(context);
    context.trace("gba", fmt::format("bootstrapped with {}: B-TID {}, valid until {}", nameOf(bootstrap.variant),
                                     bootstrap.grant.info.btid, bootstrap.grant.info.lifetime));
    tmpi_.clear();
    if (bootstrap.variant == Variant::U) {
        storeOnCard(bootstrap, context);
    }
    if (bootstrap.grant.offersTmpi) {
        if (const auto key = derive(bootstrap, tmpiId(bootstrap.grant.info.btid), context)) {
            tmpi_ = tmpiFrom(*key);
        }
    }
    context.reached(Milestone::Bootstrapped,
                    fmt::format("{} with {}; the key lasts until {}", nameOf(bootstrap.variant), bsf_.name(),
                                bootstrap.grant.info.lifetime));
    return bootstrap;
}

/// TS 33.220 4.4.13: a TMPI keeps the IMPI off the wire, for as long as the BSF knows it.
Bootstrap Bootstrapper::runPrivately(const Context& context) {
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

Bootstrap Bootstrapper::runAs(const std::string& username, const Context& context) {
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
            return {std::move(*grant), variants_.front(), challenge.aka.rand, masterKey(answer.ck, answer.ik)};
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
sim::Answer Bootstrapper::askCard(const sim::Challenge& challenge, const Context& context) {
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

void Bootstrapper::storeOnCard(const Bootstrap& bootstrap, const Context& context) {
    try {
        sim_.storeBootstrap(bootstrap.rand, bootstrap.grant.info.btid, bootstrap.grant.info.lifetime, context);
    } catch (const Error& error) {
        // The file is for other users of the card. A card that needs it itself says so when a key is derived.
        if (error.code() != ErrorCode::SimError || context.expired()) {
            throw;
        }
        context.trace("gba", fmt::format("the B-TID is not stored on the card: {}", error.what()));
    }
}

std::optional<Secret> Bootstrapper::derive(const Bootstrap& bootstrap, ByteView id, const Context& context) {
    if (bootstrap.variant == Variant::U) {
        return sim_.deriveNafKey(id, impi_, context);
    }
    return deriveKey(bootstrap.ks, bootstrap.rand, impi_, id);
}

} // namespace xcapclient::gba
