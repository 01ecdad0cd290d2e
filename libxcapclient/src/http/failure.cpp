#include "http/failure.hpp"

#include "http/reply_reader.hpp"

#include <fmt/format.h>
#include <system_error>

namespace xcapclient::http {
namespace {

std::string_view awaited(Stage stage) {
    switch (stage) {
    case Stage::Starting:
    case Stage::Resolving:
        return "looking up the name of";
    case Stage::Connecting:
        return "connecting to";
    case Stage::Handshaking:
        return "setting up TLS with";
    case Stage::Sent:
        break;
    }
    return "waiting for the reply of";
}

/// libcurl has a limit of its own for one header line, and calls passing it a lack of memory before version 8.6.
bool isOverlongLine(const Failure& failure) {
#if CURL_AT_LEAST_VERSION(8, 6, 0)
    if (failure.code == CURLE_TOO_LARGE) {
        return true;
    }
#endif
    return failure.code == CURLE_OUT_OF_MEMORY;
}

Error explainAfterSending(const Failure& failure, const Peer& peer, const Url& url) {
    if (isOverlongLine(failure)) {
        return unusableReply(headersTooLarge, peer, url);
    }
    switch (failure.code) {
    case CURLE_FILESIZE_EXCEEDED:
        return unusableReply(bodyTooLarge, peer, url);
    case CURLE_UNSUPPORTED_PROTOCOL:
    case CURLE_WEIRD_SERVER_REPLY:
    case CURLE_BAD_CONTENT_ENCODING:
        return unusableReply(fmt::format("it is not valid HTTP ({})", failure.detail), peer, url);
    default:
        return {ErrorCode::Unreachable,
                fmt::format("the connection to {} at {} was lost before its reply was complete ({}); try again",
                            peer.role, url.authority(), failure.detail)};
    }
}

} // namespace

Error unusableReply(std::string_view cause, const Peer& peer, const Url& url) {
    return {ErrorCode::BadResponse, fmt::format("the reply of {} at {} cannot be used: {}; check that `{}` names it",
                                                peer.role, url.authority(), cause, peer.setting)};
}

Error explain(const Failure& failure, const Peer& peer, const Url& url, const Route& route) {
    const auto server =
        fmt::format("{} at {}{}", peer.role, url.authority(), route.proxy.empty() ? "" : " through the proxy");
    const auto unreachable = [&server](std::string_view cause, std::string_view advice) {
        return Error(ErrorCode::Unreachable, fmt::format("cannot reach {}: {}; {}", server, cause, advice));
    };
    const auto checkAddress =
        fmt::format("check the data connection and `{}`", route.proxy.empty() ? peer.setting : "proxy");

    if (failure.code == CURLE_OPERATION_TIMEDOUT) {
        return {ErrorCode::Timeout, fmt::format("the time ran out while {} {}; {}, or raise the timeout",
                                                awaited(failure.stage), server, checkAddress)};
    }
    if (failure.stage == Stage::Sent) {
        return explainAfterSending(failure, peer, url);
    }
    switch (failure.code) {
    case CURLE_COULDNT_RESOLVE_HOST:
        return unreachable("DNS cannot resolve its name",
                           fmt::format("operators often publish it only on the APN for XCAP, so check the data "
                                       "connection, or set `dns`, `resolve` or `{}`",
                                       peer.setting));
    case CURLE_COULDNT_RESOLVE_PROXY:
        return unreachable("DNS cannot resolve the name of the proxy", "check `proxy`");
    case CURLE_COULDNT_CONNECT:
        return unreachable(failure.systemError != 0 ? std::generic_category().message(failure.systemError)
                                                    : failure.detail,
                           checkAddress);
    case CURLE_INTERFACE_FAILED:
        return unreachable(fmt::format("the interface \"{}\" cannot be used", route.interface),
                           "check that it is up and has an address, and `interface`");
    case CURLE_PEER_FAILED_VERIFICATION:
        return unreachable(fmt::format("its TLS certificate does not verify ({})", failure.detail),
                           "check the clock, and name the operator's CA in `ca-file`");
    case CURLE_SSL_CACERT_BADFILE:
        return unreachable(fmt::format("the trusted certificates cannot be read ({})", failure.detail),
                           "check `ca-file`");
    case CURLE_SSL_CONNECT_ERROR:
        return unreachable(fmt::format("the TLS handshake failed ({})", failure.detail),
                           fmt::format("check that `{}` names a port with TLS 1.2 or later", peer.setting));
    case CURLE_SETOPT_OPTION_SYNTAX:
        return {ErrorCode::InvalidArgs,
                fmt::format("`resolve` takes HOST:PORT:ADDRESS, separated by commas ({})", failure.detail)};
    default:
        return unreachable(failure.detail, checkAddress);
    }
}

} // namespace xcapclient::http
