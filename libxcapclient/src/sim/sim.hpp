#pragma once

#include "base/bytes.hpp"
#include "base/context.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include <xcapclient/agent.hpp>
#include <xcapclient/error.hpp>
#include <xcapclient/settings.hpp>

namespace xcapclient::sim {

enum class Application { Usim, Isim };

/// What a card says about its subscriber. Names are derived from it in gba/names.hpp.
struct Identity {
    std::string cardId; ///< differs between cards and between subscribers; personal, so not for logs
    Application application = Application::Usim; ///< the one that authenticates
    std::string imsi;                            ///< may be empty where the ISIM authenticates
    unsigned mncLength = 2;
    std::string impi;                 ///< EF_IMPI; empty without an ISIM, or where its files are blank
    std::vector<std::string> impus;   ///< EF_IMPU, in order
    std::vector<std::string> msisdns; ///< what EF_MSISDN may mean, as "+digits", the likeliest first
    bool gbaU = false;                ///< the authenticating application offers GBA_U
    bool partial = false;             ///< `impus` and `msisdns` may go on: see Sim::readRest()

    bool operator==(const Identity&) const = default;
};

struct Challenge {
    Bytes rand;
    Bytes autn;
};

/// P2 of AUTHENTICATE (TS 31.102 7.1.2).
enum class SecurityContext { Aka, GbaBootstrap };

struct Answer {
    enum class Outcome { Accepted, Resynchronise, WrongMac, ContextUnsupported };

    Outcome outcome = Outcome::Accepted;
    Secret res;
    Secret ck; ///< not in the GBA context
    Secret ik; ///< not in the GBA context
    Bytes auts;
};

/// A SimError that a PIN or PUK would cure.
class Locked : public Error {
public:
    explicit Locked(std::string_view message) : Error(ErrorCode::SimError, message) {}
};

/// The modem has refused AUTHENTICATE, and the next one goes another way. That needs a new challenge, since the card
/// may have seen this one.
class WayRefused : public Error {
public:
    explicit WayRefused(std::string_view message) : Error(ErrorCode::SimError, message) {}
};

/// The subscriber's credential. Every failure is SimError, the deadline included; a cancelled call is Failed.
/// Each operation gives its port, reader and logical channel back, but need not wait for that: finish() does.
class Sim {
public:
    virtual ~Sim() = default;

    /// Where the card is, for messages.
    [[nodiscard]] virtual std::string place() const = 0;
    /// The maker, model and firmware of the modem. Empty where it cannot be asked.
    virtual std::string model(const Context& /*context*/) { return {}; }

    /// Starts a call's use of the card: finds out which card is in, and reads its files only if it is a new one.
    virtual const Identity& open(const Context& context) = 0;

    /// For a partial identity: the whole one. Most servers have the document under the first public identity.
    virtual const Identity& readRest(const Context& context) { return open(context); }

    /// A call has failed, perhaps for an outdated identity. If that was stored before this process started, the next
    /// open() reads the card's files again, and this is true.
    virtual bool doubtStoredIdentity() { return false; }
    /// Whether an open() since the last question has found the stored identity outdated.
    virtual bool takeCorrection() { return false; }

    /// Ends a call's use of the card.
    virtual void finish() noexcept {}

    virtual Answer authenticate(const Challenge& challenge, SecurityContext security, const Context& context) = 0;

    /// GBA_U: writes EF_GBABP.
    virtual void storeBootstrap(ByteView /*rand*/, std::string_view /*btid*/, std::string_view /*lifetime*/,
                                const Context& /*context*/) {
        throw Error(ErrorCode::SimError, place() + ": it has no GBA_U; set gba = me or auto");
    }
    /// GBA_U: Ks_ext_NAF. No value where the card no longer holds a Ks.
    virtual std::optional<Secret> deriveNafKey(ByteView /*nafId*/, std::string_view /*impi*/,
                                               const Context& /*context*/) {
        return std::nullopt;
    }

    /// After open(): the voicemail number, read anew because the operator may change it. Empty where there is none.
    virtual std::string voicemail(const Context& /*context*/) { return {}; }

    /// Forgets what was learnt about card and modem, and a refused PIN.
    virtual void reset() {}
};

enum class Source { None, Pcsc, At, Soft, Agent, AkaAgent };
enum class Algorithm { Milenage, Xor };

/// The settings that say how a card's files are to be taken.
struct Reading {
    std::optional<Application> application;
    std::optional<unsigned> mncLength;
};

struct Config {
    Source source = Source::None;
    std::string address; ///< part of a reader's name, the AT device, or the agent's name
    std::shared_ptr<CardAgent> agent;
    std::shared_ptr<AkaAgent> akaAgent;
    std::optional<Application> application; ///< left out: the ISIM where it is usable
    Secret pin;
    std::string stateDirectory; ///< empty: nothing can be stored
    std::string lineName;
    WarningSink warn; ///< told when a state file cannot be written

    std::optional<unsigned> mncLength; ///< wins over EF_AD, which may be stale
    std::string imsi;                  ///< this and the rest: a soft card
    Secret k;
    Secret op;
    Secret opc;
    Algorithm algorithm = Algorithm::Milenage;

    /// Where `application` and `mncLength` depend on the card.
    std::function<Reading(std::string_view imsi)> readingByCard;

    [[nodiscard]] Reading readingOf(std::string_view cardImsi) const {
        return readingByCard ? readingByCard(cardImsi) : Reading{application, mncLength};
    }
};

/// Touches nothing yet. Null for Source::None; throws InvalidArgs for a source that was left out of the build.
std::unique_ptr<Sim> makeSim(const Config& config);

} // namespace xcapclient::sim
