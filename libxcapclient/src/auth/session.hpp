#pragma once

#include "base/context.hpp"
#include "http/message.hpp"
#include "sim/sim.hpp"

#include <memory>
#include <optional>
#include <string>
#include <xcapclient/secret.hpp>

namespace xcapclient::auth {

/// Which challenges are answered.
enum class Policy { Auto, Gba, Digest, None };
enum class GbaMode { Auto, Me, U };

/// What the server last accepted.
enum class Scheme { Unknown, None, Digest, GbaMe, GbaU };

struct Config {
    Policy policy = Policy::Auto;
    GbaMode gba = GbaMode::Auto;
    std::optional<http::Url> bsf; ///< left out: derived from the card
    std::string nafHost;
    std::string digestUsername; ///< empty: the card's IMPI
    Secret digestPassword;
    bool verifyBsf = true;  ///< whether the BSF must prove itself with rspauth
    bool verifyXcap = true; ///< whether a wrong rspauth of the XCAP server is refused
    http::Route route;
};

/// The card that is in, already open.
struct Card {
    sim::Sim& sim;
    sim::Identity identity;
};

/// Authenticated HTTP to one XCAP server, for one subscriber. It keeps keys, nonces and the connection between
/// requests, so that a warm request is one round trip; destroying it forgets and wipes them.
class Session {
public:
    virtual ~Session() = default;

    /// Answers challenges, bootstrapping where they ask for it, so it never returns a 401. Any other status is
    /// returned. A GET that meets a dead connection is sent again; nothing else is. Throws http::NoReply if the
    /// server may have acted, else Unreachable, Timeout, AuthFailed, SimError, BadResponse or Failed.
    virtual http::Response send(const http::Request& request, const Context& context) = 0;
};

/// As configured, or derived from the card.
http::Url bsfUrl(const Config& config, const sim::Identity& card);

} // namespace xcapclient::auth
