#pragma once

#include "discovery/attempts.hpp"

namespace xcapclient::discovery {

/// Brings one bearer up at a time, and gives it back.
class BearerLink {
public:
    explicit BearerLink(const Configuration& configuration) : configuration_(configuration) {}

    /// Whether there is a modem whose bearers are to be tried.
    [[nodiscard]] bool hasChoice() const;
    /// The data connection alone is quicker to ask for: listing profiles takes the modem a command.
    enum class Scope { DataConnection, All };
    /// Asks the modem what it has. Throws NoBearer.
    const ModemAgent::State& survey(Scope scope, const Context& context);

    /// In place of the last one. No value where it is up, and route() leads over it.
    std::optional<Attempt> bringUp(const BearerCandidate& bearer, const Context& context);
    [[nodiscard]] const http::Route& route() const { return route_; }

    /// It does not lead to the server, so it need not stay for the next call.
    void markUseless() { keep_ = false; }
    /// The call has ended. True where the bearer was given back: it has taken the only data port, is the Internet APN,
    /// or is useless.
    bool leave(const Context& context);

private:
    http::Route connect(const BearerCandidate& bearer, const Context& context);
    void giveBack(const Context& context);

    const Configuration& configuration_;
    ModemAgent::State modem_;
    http::Route route_;
    bool isOurs_ = false; ///< this call has brought it up
    bool keep_ = true;
};

} // namespace xcapclient::discovery
