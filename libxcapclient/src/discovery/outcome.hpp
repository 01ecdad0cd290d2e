#pragma once

#include "xcap/reply.hpp"

/// What a reply or a failure says about the way to the server. Pure.
namespace xcapclient::discovery {

enum class Server { Xcap, Bsf };

/// The least telling first.
enum class Outcome {
    ApnRefused,
    Roaming,    ///< the bearer was not brought up, since it may be charged for
    BearerDown, ///< the modem cannot bring it up now
    NoDns,
    NoAnswer, ///< or a gateway's word that the server is out of service
    BadCertificate,
    NotXcap,       ///< a portal, a web server, or the other of the two servers
    BlockedByData, ///< BearerDown, while the user's own connection is up
    NeedsPause,    ///< the same, where a pause of that connection would help
    NoDocument,
    Refused, ///< 403
    Failed,  ///< the right server cannot serve us, and would not over another bearer
    Found,
};

/// Who has answered.
enum class Speaker {
    Stranger, ///< or nobody
    Unknown,  ///< a bare status, as a server gives that asks for no credentials
    Server,
};

struct Finding {
    Outcome outcome = Outcome::NoAnswer;
    Speaker speaker = Speaker::Stranger;
    int status = 0;

    /// Whether somebody is there, be it the server or not.
    [[nodiscard]] bool wasAnswered() const { return outcome >= Outcome::NotXcap; }
    [[nodiscard]] bool endsSearch() const { return outcome == Outcome::Failed || outcome == Outcome::Found; }
};

/// No bearer is up, or none of a modem's leads to the document.
struct NoBearer : Error {
    using Error::Error;
};

/// The server has answered 404 over the bearer that is up, so the document might be created there.
struct NoDocument : Error {
    using Error::Error;
};

/// What is known before the request.
struct Knowledge {
    bool hasPassword = false; ///< we could answer a challenge that is not for GBA
    bool proven = false;      ///< the server itself has just answered at this origin
    bool asksForGba = false;  ///< so it has before, and a bare 404 is not its answer
};

Finding findingOf(Server server, const xcap::Reply& reply, Knowledge known = {});
Finding findingOf(Server server, const http::RequestFailed& failure, Knowledge known = {});

/// The server does not serve documents in this way, whoever asks.
bool refusesWayOfReading(int status);

} // namespace xcapclient::discovery
