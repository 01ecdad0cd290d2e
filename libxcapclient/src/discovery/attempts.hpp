#pragma once

#include "discovery/bearers.hpp"
#include "discovery/outcome.hpp"

/// The log of one search, and what follows from it. Pure.
namespace xcapclient::discovery {

struct Location {
    http::Url address; ///< for the XCAP server, with the root's path
    xcap::Lookup lookup;

    bool operator==(const Location&) const = default;
};

struct Attempt : Finding {
    enum class Kind { BringUp, Read, Probe };

    Kind kind = Kind::BringUp;
    Server server = Server::Xcap;
    Location location;
    Error error{ErrorCode::Failed, {}}; ///< what a call would say, unless it was Found
};

/// The attempts over one bearer.
struct BearerLog {
    BearerCandidate bearer;
    std::vector<Attempt> attempts;

    /// The one that says most about why the bearer does or does not serve.
    [[nodiscard]] const Attempt& mostTelling() const;
};

/// "Over BEARER: CAUSE. Over BEARER and BEARER: CAUSE".
std::string describeBearers(std::span<const BearerLog> log);
/// "HOST: port 80 (no answer), HTTPS port 443 (found); HOST: …". Empty where only one address of each was tried.
std::string describeAddresses(const BearerLog& log);

/// Every way to ask for the document at one origin, best first: under `root`, and then under `otherPaths`. Where
/// `known` has one of the identities, no other is asked for, since its document would be another number's.
std::vector<Location> locationsAt(const http::Url& root, std::span<const std::string_view> otherPaths,
                                  const std::vector<std::string>& identities, const xcap::Lookup& known);
/// The first that has not been read, and that no answer has ruled out (IR.92 2.3.2).
std::optional<Location> firstUntried(std::vector<Location> candidates, std::span<const Attempt> attempts);

/// Whether an XCAP server that asks for no credentials might answer so to a wrong root or identity.
bool mayBeWrongLocation(const Attempt& attempt);
/// The addresses that are worth a read after these probes, best first, one for each origin. A server that
/// `asksForGba` would not have given a stranger's 404.
std::vector<Attempt> leadsAmong(std::vector<Attempt> probes, bool asksForGba = false);

} // namespace xcapclient::discovery
