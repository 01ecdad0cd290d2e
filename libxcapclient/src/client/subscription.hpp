#pragma once

#include "client/identities.hpp"
#include "config/configuration.hpp"
#include "xcap/remote.hpp"

#include <memory>

namespace xcapclient::client {

/// All that is known about one subscriber and their server: names, keys, the connection, the server's habits.
/// It is dropped as a whole when the card changes.
class Subscription {
public:
    /// Touches neither card nor network.
    Subscription(const Configuration& configuration, std::optional<auth::Card> card);

    /// A new registration: the search for the document starts over. False where the identities could not be stored.
    bool setIdentities(std::vector<std::string> uris);

    /// Brings the bearer up, if it is an agent's. Returns the way to the servers.
    http::Route connect(const Context& context);
    /// Forgets keys, nonces and connections. Identities and the server's habits stay.
    void startAfresh();

    [[nodiscard]] const std::optional<auth::Card>& card() const { return card_; }

    [[nodiscard]] xcap::Remote& remote();
    [[nodiscard]] write::Habits& habits() { return habits_; }
    [[nodiscard]] const simservs::Policy& policy() const { return policy_; }
    [[nodiscard]] auth::Scheme scheme() const { return session_->scheme(); }

private:
    void locate();

    const Configuration& configuration_;
    std::optional<auth::Card> card_;
    std::unique_ptr<auth::Session> session_;
    RegisteredIdentities registered_;
    std::optional<xcap::Remote> remote_;
    simservs::Policy policy_;
    write::Habits habits_;
};

} // namespace xcapclient::client
