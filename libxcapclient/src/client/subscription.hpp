#pragma once

#include "discovery/discovery.hpp"
#include "feed/line_record.hpp"
#include "report/operation.hpp"
#include "simservs/status.hpp"
#include "write/goal.hpp"
#include "write/result.hpp"

namespace xcapclient::client {

/// One subscriber and their server: names, keys, the connection, the server's habits. It reads and writes their
/// document, and tells `record` what it has seen. It is dropped as a whole when the card changes.
class Subscription {
public:
    /// Touches neither card nor network. The keys for the card are applied to those of the line. `owner` names the
    /// state files.
    Subscription(const Configuration& line, std::optional<auth::Card> card, const std::string& owner,
                 feed::LineRecord& record);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    /// A new registration: the search for the document starts over. True if they differ from the last. Throws Failed
    /// where they cannot be stored.
    bool setIdentities(std::vector<std::string> uris);
    std::vector<UserIdentity> identities(const Context& context);
    /// For a replay of the call: what has been learnt before it, and the subscriber as it has come to know them.
    [[nodiscard]] report::Fields learnt() const;
    [[nodiscard]] report::Fields subscriber() const;

    /// How a call starts on the network. `countedFrom` is what the caller's clock said, where the call depends on it.
    write::Snapshot read(const Context& context, std::optional<Time> countedFrom = {});
    /// Reads, and then makes a change or rehearses it.
    write::WriteResult transact(write::Goal& goal, const Options& options, const Context& context,
                                std::optional<Time> countedFrom = {});
    /// A query or a change.
    simservs::Report perform(const simservs::Request& request, const Context& context);
    /// A node as it is, and not as it was before our last change.
    std::string readNode(const xcap::Selector& selector, const Context& context);
    void writeNode(const xcap::Write& write, const std::optional<Secret>& password, const Context& context);
    void changePassword(const simservs::PasswordChange& change, const Context& context);
    /// Throws, in the place of `error`, where the password must be locked by now.
    void countWrongPassword(const Error& error);

    /// For a change, so the card is read anew: the operator may have changed the number. Throws InvalidArgs without
    /// one.
    std::string voicemailTarget(const Context& context);
    /// Reads the card's voicemail number, if one of `statuses` has a target and that has not been done.
    void learnVoicemail(std::span<const Status> statuses, const Context& context);
    /// Says which of their targets are the voicemail number, as far as that is known.
    void markVoicemail(std::span<Status> statuses) const;

    /// Whether this call has seen the document.
    [[nodiscard]] bool hasRead() const { return hasRead_; }
    /// The call has ended, in whatever way.
    void leave(const Context& context);

    [[nodiscard]] const std::optional<auth::Card>& card() const { return card_; }
    [[nodiscard]] const Configuration& configuration() const { return configuration_; }
    [[nodiscard]] auth::DigestSession& session() { return session_; }
    [[nodiscard]] discovery::Discovery& discovery() { return discovery_; }
    [[nodiscard]] write::Habits& habits() { return habits_; }
    [[nodiscard]] const simservs::Policy& policy() const { return policy_; }

private:
    xcap::Remote& remote() { return discovery_.remote(); }
    write::Snapshot parse(const xcap::Reply& document);
    void saw(const simservs::IndexedDocument& document, feed::LineRecord::Writer writer);
    /// Whether a write can carry the barring password to the document that was read as `current`.
    bool findPasswordIdentity(const write::Snapshot& current, const Context& context);

    Configuration configuration_;
    std::optional<auth::Card> card_;
    feed::LineRecord& record_;
    std::string_view country_; ///< the card's calling code, where it is known
    discovery::Identities identities_;
    CardMemory memory_;
    CardMemory lastInForce_;               ///< apart from memory_, since it outlasts a reset
    std::optional<std::string> voicemail_; ///< the configured number, or else the card's once that has been read
    auth::DigestSession session_;
    discovery::Discovery discovery_;
    simservs::Policy policy_;
    write::Habits habits_;
    unsigned wrongPasswords_ = 0; ///< in a row
    bool hasRead_ = false;
};

} // namespace xcapclient::client
