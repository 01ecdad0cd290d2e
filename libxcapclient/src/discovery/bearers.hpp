#pragma once

#include "base/clock.hpp"
#include "config/configuration.hpp"
#include "discovery/endpoint.hpp"

#include <map>

/// Which of a modem's bearers to try, and in which order. Pure.
namespace xcapclient::discovery {

struct BearerCandidate {
    enum class Kind {
        Configured,   ///< the only one of a line whose keys or BearerAgent give the way
        Apn,          ///< one that we bring up
        Data,         ///< the user's own connection
        Internet,     ///< the APN of that connection while it is down, which we bring up for one call
        DefaultRoute, ///< whatever the system has, such as Wi-Fi
    };

    Kind kind = Kind::Configured;
    ModemAgent::Apn apn;
    bool hasListedLogin = false; ///< the same APN may be tried without it too
    bool barredByRoaming = false;
    bool pausesData = false;

    /// Equal for two ways to the same APN.
    [[nodiscard]] std::string id() const;
    /// For Endpoint: "apn NAME", "apn NAME as USER" or "data". Empty for one that is not remembered.
    [[nodiscard]] std::string spelling() const;
    /// For messages.
    [[nodiscard]] std::string title() const;
};

constexpr std::string_view dataSpelling = "data";

/// What the built-in list has for the card's network.
std::vector<ModemAgent::Apn> listedApns(std::string_view imsi);

/// Best first (docs/integrators.md).
std::vector<BearerCandidate> bearersFor(const ModemAgent::State& modem, const Configuration& configuration,
                                        std::span<const ModemAgent::Apn> listed, const Endpoint& known);

/// A bearer that has failed goes last for a while: a minute at first, and twice as long each time, up to an hour.
class Penalties {
public:
    void failed(const std::string& id, BootClock::time_point now);
    /// The call's time ran out before it had had its chance. It keeps its place once.
    void unfinished(const std::string& id, BootClock::time_point now);
    void worked(const std::string& id) { penalties_.erase(id); }

    /// Of those that go last, the one that failed first comes first. The default route stays at the end.
    void sort(std::vector<BearerCandidate>& bearers, BootClock::time_point now) const;

private:
    struct Penalty {
        BootClock::time_point since;
        std::chrono::minutes length{};
        bool unfinished = false;
    };

    std::map<std::string, Penalty> penalties_;
};

} // namespace xcapclient::discovery
