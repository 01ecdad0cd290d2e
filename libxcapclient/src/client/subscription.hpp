#pragma once

#include "client/bearer.hpp"
#include "client/identities.hpp"
#include "client/mailbox.hpp"
#include "client/places.hpp"
#include "config/configuration.hpp"
#include "write/snapshot.hpp"
#include "xcap/remote.hpp"

#include <memory>

namespace xcapclient::client {

/// Removes what is stored of that card's server. `cardId` is empty for a line without a card. Throws Failed.
void forgetFindings(const Configuration& line, const std::string& cardId);

/// All that is known about one subscriber and their server: names, keys, the connection, the server's habits.
/// It is dropped as a whole when the card changes.
class Subscription {
public:
    /// Touches neither card nor network. The keys for the card are applied to those of the line.
    Subscription(const Configuration& line, std::optional<auth::Card> card);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    /// A new registration: the search for the document starts over. Throws Failed where it cannot be stored.
    void setIdentities(std::vector<std::string> uris);
    [[nodiscard]] const std::vector<std::string>& registered() const { return registered_.uris(); }

    /// How every call starts on the network: as Bearers::reach, with Places::reach over each bearer.
    void reach(const Context& context, const FirstRead& read);
    /// The same, where the first read is that of the document.
    write::Snapshot read(const Context& context);
    /// A node as it is, and not as it was before our last change.
    xcap::Reply readNode(const xcap::Selector& selector, const Context& context);
    write::Snapshot parse(const xcap::Reply& document);
    /// A raw write has made `current` out of `former`, which may be missing or unusable.
    void replaced(const std::optional<xcap::Reply>& former, const write::Snapshot& current);
    /// Keeps what a current document shows of the rules that are in force.
    void noteRulesInForce(const simservs::View& view);
    /// Forgets keys, nonces and connections. Identities and the server's habits stay.
    void startAfresh();
    /// Stores how the server was read and written, where that is news.
    void rememberDialect();

    [[nodiscard]] const std::optional<auth::Card>& card() const { return card_; }

    [[nodiscard]] const Configuration& configuration() const { return configuration_; }
    [[nodiscard]] Bearers& bearers() { return bearers_; }
    [[nodiscard]] const Places& places() const { return places_; }
    [[nodiscard]] xcap::Remote& remote();
    [[nodiscard]] write::Habits& habits() { return habits_; }
    [[nodiscard]] const simservs::Policy& policy() const { return policy_; }
    /// The card's calling code, where it is known.
    [[nodiscard]] std::string_view country() const;
    [[nodiscard]] Mailbox& mailbox() { return mailbox_; }
    /// How often in a row the server has refused the barring password.
    [[nodiscard]] unsigned& wrongPasswords() { return wrongPasswords_; }
    [[nodiscard]] auth::Scheme scheme() const { return session_->scheme(); }

private:
    [[nodiscard]] std::vector<std::string> identities() const;
    void locate();
    /// Whether the card may hold more identities than have been read.
    [[nodiscard]] bool isPartial() const;
    /// Whether the document was last found under one of those.
    [[nodiscard]] bool lacksLastIdentity() const;
    xcap::Remote::Candidates readRest(const Context& context);
    /// The search has moved that server. It ends the life of remote().
    void follow(Server server);

    Configuration configuration_;
    std::optional<auth::Card> card_;
    RegisteredIdentities registered_;
    CardMemory memory_;
    CardMemory lastInForce_; ///< apart from memory_, since it outlasts a reset
    Mailbox mailbox_;
    Places places_;
    std::unique_ptr<auth::Session> session_;
    Bearers bearers_;
    std::optional<xcap::Remote> remote_;
    simservs::Policy policy_;
    write::Habits habits_;
    unsigned wrongPasswords_ = 0;
};

} // namespace xcapclient::client
