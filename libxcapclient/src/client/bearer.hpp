#pragma once

#include "client/bearer_choice.hpp"
#include "client/card_memory.hpp"
#include "config/configuration.hpp"

#include <functional>

namespace xcapclient::client {

/// A call's first read. It may be run once over each bearer, so it must write nothing.
using FirstRead = std::function<void(const Context&)>;

/// The way to one subscriber's servers: as configured, over an agent's bearer, or over one of a modem's.
class Bearers {
public:
    /// Told the way, before it is used and before it is given up.
    using Reroute = std::function<void(const http::Route&)>;

    Bearers(const Configuration& configuration, CardMemory& memory, Reroute reroute)
        : configuration_(configuration), memory_(memory), reroute_(std::move(reroute)) {}

    /// Runs `read` over the bearer, or over each of the modem's until one leads to the server. That one then stays
    /// for the rest of the call. Throws what `read` throws, Unreachable where an agent fails, or NoBearer.
    void reach(const Context& context, const FirstRead& read);
    /// The call has ended, in whatever way: a bearer that has taken the only data port is given back.
    void leave(const Context& context);

    /// The subscriber has other identities now, and a 403 may have been meant for the old ones.
    void forgetForbidden();

    /// The one that is in use.
    [[nodiscard]] const http::Route& route() const { return route_; }
    /// In a search: the bearer that is in use, and what became of the others. Otherwise empty.
    [[nodiscard]] std::string describe() const;

private:
    /// What one call knows.
    struct Search {
        ModemAgent::State modem;
        std::vector<Candidate> candidates;
        std::vector<Attempt> tried;
        std::optional<Candidate> current;
    };

    void take(http::Route route);
    void askBearerAgent(const Context& context);
    void search(const Context& context, const FirstRead& read);
    void begin(const Context& context);
    /// These two return no value where all went well.
    std::optional<Attempt> bringUp(const Candidate& candidate, const Context& context);
    std::optional<Attempt> readOver(const Candidate& candidate, const Context& context, const FirstRead& read);
    void note(Attempt attempt, const Context& context);
    /// The next search starts at the top.
    void dropProgress();
    void giveBack(const Context& context);

    const Configuration& configuration_;
    CardMemory& memory_;
    Reroute reroute_;
    http::Route route_;
    History history_;
    Search search_;
    std::optional<ModemAgent::Connection> ours_; ///< what this call has brought up
};

} // namespace xcapclient::client
