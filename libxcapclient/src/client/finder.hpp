#pragma once

#include "client/card_memory.hpp"
#include "client/scouts.hpp"
#include "config/configuration.hpp"
#include "http/transport.hpp"

namespace xcapclient::client {

/// A failure of the card or of the request, which says nothing about a place.
bool isLocal(const Error& error);

/// Where one of a card's two servers is. It watches the requests of a first read, and knows where to go if that fails.
class Finder {
public:
    using Moved = std::function<void(Server)>;

    /// `moved` is told whenever place() changes. Where a key fixes the place, or there is no card, it does nothing.
    Finder(Server server, const Configuration& configuration, const sim::Identity* card, CardMemory& memory,
           Moved moved);

    /// No value where there is no search.
    [[nodiscard]] const std::optional<http::Url>& place() const { return place_; }
    [[nodiscard]] bool isUnusual() const;

    /// A first read starts, over this route.
    void begin(const http::Route& route);
    [[nodiscard]] bool isWatching() const { return round_.has_value(); }
    /// `transport`'s exchange. Throws as well where another place has answered first.
    http::Response exchange(http::Transport& transport, const http::Peer& peer, const http::Request& request,
                            const http::Authoriser& authorise, const Context& context, bool otherIsUnusual);
    /// The read has failed with `error`. True if place() is now another that is worth a read.
    /// Otherwise place() is the best there is, and fail() says why.
    bool moveOn(const Error& error, const Context& context);
    /// The same for a read that has not failed. Raw XCAP takes any status, and creates a document that is missing,
    /// which it must not do at a wrong place: there this throws.
    bool moveOnUnlessServed(const Context& context);
    /// Throws the error of the place that got furthest.
    [[noreturn]] void fail() const;
    /// The first read is over. A place that has served is remembered.
    void end(const Context& context);

    /// The places of the last search, each with what became of it. Empty if there was none.
    [[nodiscard]] const std::string& account() const { return account_; }

private:
    /// What one first read knows.
    struct Round {
        http::Route route;
        http::Url first;
        Prospects prospects;
        bool hurried = false; ///< other bearers are waiting for their turn
        std::unique_ptr<Scouts> scouts;
        Sighting here;
        bool served = false;    ///< the server here has given what it was asked for
        bool overtaken = false; ///< the request here was stopped for a lead
        std::vector<Sighting> read;
        std::optional<Sighting> furthest; ///< with the error of its read
    };

    void prepareScouts(const http::Peer& peer, const http::Request& request, const Context& context);
    void moveTo(const http::Url& place);
    void see(Sighting sighting);
    [[nodiscard]] std::optional<Sighting> withNextRoot(Sighting sighting) const;
    [[nodiscard]] std::optional<Sighting> nextPlace(const Error& error, const Context& context);
    [[nodiscard]] std::vector<Sighting> sightings() const;
    [[nodiscard]] std::string key() const { return server_ == Server::Xcap ? "xcap-root" : "bsf"; }
    [[nodiscard]] std::optional<http::Url> remembered() const;
    [[nodiscard]] bool needsTls() const;

    Server server_;
    CardMemory& memory_;
    Moved moved_;
    bool hasPassword_;
    std::string impi_;
    std::vector<http::Url> origins_;
    std::optional<http::Url> place_;
    std::string proven_; ///< the origin that last proved itself
    std::optional<Round> round_;
    std::string account_;
};

} // namespace xcapclient::client
