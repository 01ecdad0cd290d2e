#include "discovery/outcome.hpp"

#include "digest/challenge.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::discovery {
namespace {

bool mentions(std::string_view content, std::string_view word) {
    auto lowered = text::lower(content.substr(0, 4096));
    std::erase(lowered, '\0'); // UTF-16
    return lowered.find(word) != std::string::npos;
}

Speaker challenger(Server server, const xcap::Reply& reply, bool hasPassword) {
    auto speaker = Speaker::Stranger;
    for (const auto& challenge : digest::parseChallenges({reply.challenges.begin(), reply.challenges.end()}).usable) {
        if (challenge.algorithm.aka == (server == Server::Bsf)) {
            const bool ours = server == Server::Bsf || hasPassword || mentions(challenge.realm, "3gpp-bootstrapping");
            speaker = std::max(speaker, ours ? Speaker::Server : Speaker::Unknown);
        }
    }
    return speaker;
}

/// A portal may quote our URL, so the bare word "simservs" in a body proves nothing.
bool hasServersContent(Server server, const xcap::Reply& reply) {
    if (server == Server::Bsf) {
        return reply.ok() && mentions(reply.body, "bootstrappinginfo");
    }
    return mentions(reply.type, "application/xcap-") || mentions(reply.type, "simservs") ||
           mentions(reply.body, "xcap-error") ||
           (reply.ok() && (mentions(reply.body, "<simservs") || mentions(reply.body, ":simservs")));
}

Speaker speakerOf(Server server, const xcap::Reply& reply, Knowledge known) {
    const bool tookCredentials = reply.credentials == http::Credentials::Accepted ||
                                 (reply.credentials == http::Credentials::Reused && known.proven);
    if (tookCredentials || (!reply.isWebPage() && hasServersContent(server, reply))) {
        return Speaker::Server;
    }
    if (reply.status == 401) {
        return challenger(server, reply, known.hasPassword);
    }
    const bool isPage = reply.isWebPage() || mentions(reply.type, "html");
    const bool isGateway = reply.unavailable() && !reply.retryAfter;
    const bool skipsGba = reply.status == 404 && known.asksForGba && !known.proven;
    return isPage || isGateway || skipsGba || reply.status < 400 || reply.status == 511 ? Speaker::Stranger
                                                                                        : Speaker::Unknown;
}

Outcome outcomeOf(Server server, const xcap::Reply& reply, Speaker speaker) {
    const int status = reply.status;
    if (reply.unavailable()) {
        return Outcome::NoAnswer;
    }
    if (speaker == Speaker::Stranger || (status < 400 && (!reply.ok() || reply.isWebPage()))) {
        return Outcome::NotXcap;
    }
    if (status == 403) {
        return Outcome::Refused;
    }
    if (server == Server::Xcap && (status == 400 || status == 404 || refusesWayOfReading(status))) {
        return Outcome::NoDocument;
    }
    if (speaker == Speaker::Unknown) {
        return Outcome::NotXcap;
    }
    return reply.ok() ? Outcome::Found : Outcome::Failed;
}

} // namespace

bool refusesWayOfReading(int status) {
    return status == 405 || status == 406 || status == 409 || status == 415 || status == 501;
}

Finding findingOf(Server server, const xcap::Reply& reply, Knowledge known) {
    const auto speaker = speakerOf(server, reply, known);
    return {outcomeOf(server, reply, speaker), speaker, reply.status};
}

Finding findingOf(Server server, const http::RequestFailed& failure, Knowledge known) {
    if (failure.reply) {
        auto finding = findingOf(server, xcap::Reply::from(*failure.reply), known);
        finding.outcome = finding.outcome == Outcome::Found ? Outcome::Failed : finding.outcome;
        return finding;
    }
    if (failure.code() == ErrorCode::Unreachable || failure.code() == ErrorCode::Timeout) {
        if (failure.stage == http::Stage::Starting) {
            return {Outcome::BearerDown};
        }
        if (failure.badCertificate) {
            return {Outcome::BadCertificate};
        }
        return {failure.stage == http::Stage::Resolving ? Outcome::NoDns : Outcome::NoAnswer};
    }
    return failure.code() == ErrorCode::BadResponse ? Finding{Outcome::NotXcap}
                                                    : Finding{Outcome::Failed, Speaker::Server};
}

} // namespace xcapclient::discovery
