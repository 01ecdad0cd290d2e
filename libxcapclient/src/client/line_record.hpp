#pragma once

#include "auth/session.hpp"
#include "simservs/indexed_document.hpp"

#include <xcapclient/client.hpp>

namespace xcapclient::client {

/// What the calls so far have shown of a line.
class LineRecord {
public:
    [[nodiscard]] const LineInfo& info() const { return info_; }

    void sawDocument(const simservs::IndexedDocument& document);
    void sawNoDocument();
    /// The server has answered, with something other than the whole document.
    void sawServer() { info_.state = LineState::Ready; }
    void sawCard();
    void sawIdentity(const sim::Identity& card);
    void sawAnotherCard() { info_ = {.cardChanges = info_.cardChanges + 1}; }
    void sawScheme(auth::Scheme scheme);
    void sawFailure(const Error& error);

    void forget() { info_ = {.cardChanges = info_.cardChanges}; }

    /// See Client::takeChanges().
    std::vector<std::string> takeChanges();

private:
    /// By name, a hash of what each service is set to.
    using Fingerprints = std::map<std::string, std::size_t>;

    LineInfo info_;
    // These outlast a reset, a swap and an unconfirmed write, as does a page that shows what was last seen.
    Fingerprints latest_;
    std::optional<Fingerprints> reported_; ///< none until the first read
};

} // namespace xcapclient::client
