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
    /// The server has answered, with something other than the whole document.
    void sawServer() { info_.state = LineState::Ready; }
    void sawCard();
    void sawIdentity(const sim::Identity& card);
    void sawAnotherCard() { info_ = {.cardChanges = info_.cardChanges + 1}; }
    void sawScheme(auth::Scheme scheme);
    void sawFailure(const Error& error);

    void forgetServices() { info_.services.clear(); }
    void forget() { info_ = {.cardChanges = info_.cardChanges}; }

private:
    LineInfo info_;
};

} // namespace xcapclient::client
