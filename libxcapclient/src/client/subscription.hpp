#pragma once

#include "client/identities.hpp"
#include "client/mailbox.hpp"
#include "discovery/discovery.hpp"
#include "write/snapshot.hpp"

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

    /// How a call starts on the network.
    write::Snapshot read(const Context& context);
    /// A node as it is, and not as it was before our last change.
    xcap::Reply readNode(const xcap::Selector& selector, const Context& context);
    write::Snapshot parse(const xcap::Reply& document);
    /// A raw write has made `current` out of `former`, which may be missing or unusable.
    void replaced(const std::optional<xcap::Reply>& former, const write::Snapshot& current);
    /// Keeps what a current document shows of the rules that are in force.
    void noteRulesInForce(const simservs::View& view);
    /// Whether a write can carry the barring password to the document that was read as `current`.
    bool findPasswordIdentity(const write::Snapshot& current, const Context& context);
    /// The call has ended, in whatever way.
    void leave(const Context& context);

    [[nodiscard]] const std::optional<auth::Card>& card() const { return card_; }

    [[nodiscard]] const Configuration& configuration() const { return configuration_; }
    [[nodiscard]] auth::DigestSession& session() { return session_; }
    [[nodiscard]] discovery::Discovery& discovery() { return discovery_; }
    [[nodiscard]] xcap::Remote& remote() { return discovery_.remote(); }
    [[nodiscard]] write::Habits& habits() { return habits_; }
    [[nodiscard]] const simservs::Policy& policy() const { return policy_; }
    /// The card's calling code, where it is known.
    [[nodiscard]] std::string_view country() const;
    [[nodiscard]] Mailbox& mailbox() { return mailbox_; }
    /// How often in a row the server has refused the barring password.
    [[nodiscard]] unsigned& wrongPasswords() { return wrongPasswords_; }
    [[nodiscard]] auth::Scheme scheme() const { return session_.scheme(); }

private:
    void findHomeDomain();

    Configuration configuration_;
    std::optional<auth::Card> card_;
    RegisteredIdentities registered_;
    CardMemory memory_;
    CardMemory lastInForce_; ///< apart from memory_, since it outlasts a reset
    Mailbox mailbox_;
    auth::DigestSession session_;
    discovery::Discovery discovery_;
    simservs::Policy policy_;
    write::Habits habits_;
    unsigned wrongPasswords_ = 0;
};

} // namespace xcapclient::client
