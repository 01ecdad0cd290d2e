#pragma once

#include "auth/session.hpp"
#include "feed/feed_file.hpp"
#include "simservs/indexed_document.hpp"

#include <mutex>
#include <xcapclient/client.hpp>

namespace xcapclient::feed {

/// What the calls so far have shown of a line. Any thread may use info() and takeChanges(), also during a call.
class LineRecord {
public:
    [[nodiscard]] LineInfo info() const;

    enum class Writer { Others, Us };
    /// `writer` has made what differs from the last one.
    void sawDocument(const simservs::IndexedDocument& document, Writer writer);
    void sawSubjects(std::vector<std::string> subjects);
    void sawNoDocument();
    /// The server has answered, with something other than the whole document.
    void sawServer();
    void sawCard();
    void sawIdentity(const sim::Identity& card);
    void sawAnotherCard();
    void sawScheme(auth::Scheme scheme);
    /// `written` is what the call was to change.
    void sawFailure(const Error& error, std::span<const simservs::Service> written);

    /// Shows what that file holds in place of the states so far, and keeps them there from now on.
    void useFile(FeedFile file);
    /// Ends a call: stores the states, if it has learnt anything of them.
    void store();
    /// All but the states, which a reset does not make untrue.
    void forget();

    /// See Client::takeChanges().
    std::vector<std::string> takeChanges();
    Effects takeEffects();

private:
    /// By name, a hash of what each service is set to.
    using Fingerprints = std::map<std::string, std::size_t>;

    FeedFile file_;
    bool unstored_ = false;

    mutable std::mutex mutex_; ///< for all below
    LineInfo info_;            ///< without what `feed_` tells
    Feed feed_;
    Timeline::Names passed_; ///< of moments that a read has overtaken
    // These outlast a reset, a swap and an unconfirmed write, as does a page that shows what was last seen.
    Fingerprints latest_;
    std::optional<Fingerprints> reported_; ///< none until the first read
    bool comparable_ = false;              ///< `latest_` is of this subscriber's document
    Effects effects_;
};

} // namespace xcapclient::feed
