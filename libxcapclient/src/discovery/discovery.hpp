#pragma once

#include "auth/digest_session.hpp"
#include "discovery/bearer_link.hpp"
#include "discovery/identities.hpp"

namespace xcapclient::discovery {

/// A call's first read, and the search that follows where it does not bring the document (docs/search.md).
/// It writes nothing, and runs on the call's thread.
class Discovery {
public:
    /// `card` may be null. All five outlive this object. Throws SimError where the card gives no name.
    Discovery(const Configuration& configuration, auth::Card* card, Identities& identities, CardMemory& memory,
              auth::DigestSession& session);

    /// Returns the document with a 2xx. For a node, it returns any reply once the document is known to be there.
    /// The bearer then stays, and remote() leads there, for the rest of the call. Throws the most telling error.
    xcap::Reply read(const xcap::Selector& selector, const Context& context);
    /// For the next call, whatever the key `pause-data` says.
    void allowPause(bool allowed) { mayPause_ = allowed || configuration_.pauseData; }
    /// The call has ended, in whatever way.
    void leave(const Context& context);
    /// The subscriber has other identities, so the search for the document starts over.
    void forgetIdentity();

    /// Where the document was last read, or is asked for first. Throws InvalidArgs where the line has no identity.
    [[nodiscard]] xcap::Remote& remote();
    /// Under which the document was last read, also before a restart. Empty where there is none.
    [[nodiscard]] std::string identityInUse() const;
    [[nodiscard]] http::Url bsf() const;
    /// Whether a search has led away from that server's standard address.
    [[nodiscard]] bool isUnusual(Server server) const;
    [[nodiscard]] const http::Route& route() const { return link_.route(); }
    /// Of the last read. Its last entry is the bearer in use.
    [[nodiscard]] const std::vector<BearerLog>& log() const { return log_; }
    /// In words, by the last read that needed more than one. Empty if none has.
    [[nodiscard]] const std::string& addressesTried() const { return addressesTried_; }

private:
    enum class Step { NextBearer, Read, NextLocation, NextAddress, Done };

    /// The search for one of the two servers.
    struct Addresses {
        std::vector<http::Url> origins; ///< empty where a key fixes the address
        http::Url current;
        /// These three hold for one bearer.
        bool proven = false; ///< the server itself has answered at `current`
        bool probed = false;
        std::vector<Attempt> leads;
    };

    /// What one call knows.
    struct Search {
        xcap::Selector selector;
        std::vector<BearerCandidate> untried;
        /// Those that have timed out while others waited, and those that need a pause of Internet data.
        std::vector<BearerCandidate> secondTurn;
        bool hadFairTurn = true;       ///< the bearer's turn began with a share of the time left
        bool profilesUnlisted = false; ///< the modem has not been asked for more than its data connection
        bool sawDocument = false;
        xcap::Reply reply;
    };

    Step nextBearer(const Context& context);
    Step nextTurn(const Context& context);
    Step readOnce(const Context& context);
    Step nextLocation(const Context& context);
    Step nextAddress(const Context& context);

    void listBearers(BearerLink::Scope scope, const Context& context);
    /// Whether other bearers wait for their first turn, so that a request gets only a share of the time.
    [[nodiscard]] bool othersWait() const;
    Attempt ask(const xcap::Selector& selector, const Context& context);
    void preferWholeDocument(const Context& context);
    [[nodiscard]] std::vector<Attempt> probe(Server server, const Context& context) const;
    [[nodiscard]] std::vector<http::Url> originsToProbe(Server server) const;
    [[nodiscard]] bool hasNoAddress(const http::Url& origin, const Attempt& attempt) const;
    [[nodiscard]] http::Request probeOf(Server server, const http::Url& address) const;
    [[noreturn]] void fail(const Context& context);
    [[nodiscard]] Error causeOver(const BearerLog& log) const;

    /// How long one request may go unanswered while another bearer waits for its turn.
    static Context::Duration shareOf(const Context& context) { return context.timeout() / 4; }
    Addresses& of(Server server) { return server == Server::Xcap ? xcap_ : bsf_; }
    [[nodiscard]] const Addresses& of(Server server) const { return server == Server::Xcap ? xcap_ : bsf_; }
    [[nodiscard]] std::optional<http::Url> remembered(Server server) const;
    [[nodiscard]] bool needsTls(Server server) const { return remembered(server).value_or(http::Url()).tls; }
    /// The remembered or standard ones, unless the last bearer has led to the server. Points remote() and the BSF
    /// there.
    void startAtKnownAddresses();
    [[nodiscard]] http::Limits limitsOf(Server server, const Context& context) const;
    [[nodiscard]] std::vector<Location> locations() const;

    const Configuration& configuration_;
    auth::Card* card_;
    Identities& identities_;
    CardMemory& memory_;
    auth::DigestSession& session_;

    Endpoint known_;
    BearerLink link_;
    Penalties penalties_;
    std::string lastBearer_;         ///< the id of the one on which the session was challenged
    std::optional<Error> forbidden_; ///< under `after-403 = stop`
    Addresses xcap_;
    Addresses bsf_;
    std::optional<xcap::Remote> remote_;
    Search search_;
    bool mayPause_ = false;
    std::vector<BearerLog> log_;
    std::string addressesTried_;
};

} // namespace xcapclient::discovery
