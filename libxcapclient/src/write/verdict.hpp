#pragma once

#include "write/goal.hpp"
#include "xcap/remote.hpp"

/// What the reply to a write means. Pure.
namespace xcapclient::write {

enum class Verdict {
    Accepted,
    Conflict,           ///< 412: the document has changed since it was read
    Unanswered,         ///< no reply, or a gateway's 502, 503 or 504
    FormRefused,        ///< another form of the same change may be taken
    PasswordUnexpected, ///< the same write may be taken without the barring password
    ContentRefused,     ///< the operator gave a reason, which holds for every form
    PasswordRefused,    ///< the barring password is wrong or missing
    Forbidden,
    Failed, ///< any other status
};

/// What a reply is judged by, besides itself.
struct WriteFacts {
    simservs::Element element = simservs::Element::Diversion;
    bool creates = false;          ///< the write adds a rule or a service element
    bool carriedPassword = false;  ///< the barring password went with it
    bool passwordProven = false;   ///< an earlier write was accepted with it
    bool passwordWithheld = false; ///< it was left out, after PasswordUnexpected
    bool passwordRequired = false; ///< the element says so
};

/// A status of 0 stands for no reply.
Verdict classify(const xcap::Reply& reply, const WriteFacts& facts);

/// Whether the server may well have stored the write, although it does not say so.
bool mayBeStored(const xcap::Reply& reply);

/// Whether the write may still be on its way: there is no answer, or only a gateway's.
bool mayLandLater(const xcap::Reply& reply);

/// Whether the server may have failed to parse or to follow the selector (RFC 4825 8.2.1).
bool mayBeAboutSelector(const xcap::Reply& reply);

/// The error to give, if nothing else helps after this verdict.
Refusal refusalFor(Verdict verdict, const xcap::Reply& reply, const WriteFacts& facts, const xcap::Remote& remote);

} // namespace xcapclient::write
