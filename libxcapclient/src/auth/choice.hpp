#pragma once

#include "auth/session.hpp"
#include "digest/challenge.hpp"

namespace xcapclient::auth {

/// The challenge that is answered.
struct Choice {
    digest::Challenge challenge;    ///< its realm is cut down to the part that is answered
    std::optional<std::string> naf; ///< for GBA, the FQDN that the key is for
};

/// Whether settings and card allow GBA at all.
bool allowsGba(const Config& config, const sim::Identity* card);

/// Picks from a 401: GBA before a password, and otherwise in the server's order. Pure. Throws AuthFailed, with the
/// reason, where nothing can be answered. `card` may be null.
Choice choose(const digest::Challenges& challenges, const http::Url& server, const Config& config,
              const sim::Identity* card);

} // namespace xcapclient::auth
