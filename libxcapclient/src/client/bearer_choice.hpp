#pragma once

#include "base/clock.hpp"

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include <xcapclient/agent.hpp>
#include <xcapclient/error.hpp>

/// Which of a modem's bearers to try next, and what to say when none is left. Pure.
namespace xcapclient::client {

struct Candidate {
    enum class Kind {
        Apn,          ///< one that we bring up
        Data,         ///< the user's own connection
        DefaultRoute, ///< whatever the system has, such as Wi-Fi
    };

    Kind kind = Kind::DefaultRoute;
    ModemAgent::Apn apn;
    bool barredByRoaming = false;

    /// Equal for two ways to the same APN.
    [[nodiscard]] std::string id() const;
    /// For CardMemory: "apn NAME", "data" or "default-route".
    [[nodiscard]] std::string spelling() const;
    /// For messages.
    [[nodiscard]] std::string title() const;
};

/// Why a bearer did not serve, the least telling first.
enum class Setback {
    Refused,     ///< the network does not give this APN
    Roaming,     ///< it was not tried
    Unavailable, ///< the modem cannot bring it up now
    Silent,      ///< a request got no answer in its share of the time
    Unreachable,
    Crowded, ///< Unavailable, while the user's own connection is up
    Forbidden,
    Unfinished, ///< the call's time ran out before it had had its chance
};

struct Attempt {
    Candidate candidate;
    Setback setback = Setback::Unreachable;
    std::string cause;
    BootClock::time_point time;
};

/// The last attempt of earlier calls on each bearer, by its id.
using History = std::map<std::string, Attempt>;

/// Best first. `configured` has no name where the APN is to be found; `remembered` is a spelling, or anything else.
std::vector<Candidate> candidatesFor(const ModemAgent::State& modem, const ModemAgent::Apn& configured,
                                     std::string_view remembered);

/// Whether the bearer is left alone for as long as this is in the history.
bool isLasting(Setback setback);
/// Drops what is an hour old.
void expire(History& history, BootClock::time_point now);

/// The best that this call has not tried, and may. Those that failed in a search that ran out of time come last.
std::optional<Candidate> nextBearer(std::span<const Candidate> candidates, std::span<const Attempt> tried,
                                    const History& history);
/// Once there is no next: one that was silent, and may be merely slow.
std::optional<Candidate> secondChance(std::span<const Attempt> tried, const History& history);

/// This call's last attempt on each bearer, and the reason for each that it had to leave out.
std::vector<Attempt> accountOf(std::span<const Candidate> candidates, std::span<const Attempt> tried,
                               const History& history);
/// "BEARER: CAUSE. BEARER: CAUSE".
std::string listOf(std::span<const Attempt> account);

/// A search has ended without a bearer.
class NoBearer : public Error {
public:
    using Error::Error;
};

/// Has the code of the most telling attempt, and starts with it.
NoBearer failureOf(std::vector<Attempt> account, bool finished, bool apnIsSet);

} // namespace xcapclient::client
