// What a transfer says when it has failed.
#include "http/transfer.hpp"

#include <fmt/format.h>
#include <map>
#include <system_error>

namespace xcapclient::http {

Stage Transfer::stage() const {
    if (sent_) {
        return Stage::Sent;
    }
    if (!connecting_) {
        return Stage::Resolving;
    }
    const bool connected = infoOf<curl_off_t>(easy_, CURLINFO_CONNECT_TIME_T) > 0;
    return connected && request_.url.tls ? Stage::Handshaking : Stage::Connecting;
}

Error Transfer::unusableReply(std::string_view cause) const {
    return {ErrorCode::BadResponse, fmt::format("the reply of {} at {} cannot be used: {}; check that `{}` names it",
                                                peer_.role, request_.url.authority(), cause, peer_.setting)};
}

Error Transfer::explainAfterSending(CURLcode code, std::string_view detail) const {
    switch (code) {
#if CURL_AT_LEAST_VERSION(8, 6, 0)
    case CURLE_TOO_LARGE:
#endif
    case CURLE_OUT_OF_MEMORY:
        // libcurl has a limit of its own for one header line, and calls passing it a lack of memory before version 8.6.
        return unusableReply(headersTooLarge);
    case CURLE_FILESIZE_EXCEEDED:
        return unusableReply(bodyTooLarge);
    case CURLE_UNSUPPORTED_PROTOCOL:
    case CURLE_WEIRD_SERVER_REPLY:
    case CURLE_BAD_CONTENT_ENCODING:
        return unusableReply(fmt::format("it is not valid HTTP ({})", detail));
    default:
        return {ErrorCode::Unreachable,
                fmt::format("the connection to {} at {} was lost before its reply was complete ({}); try again",
                            peer_.role, request_.url.authority(), detail)};
    }
}

Error Transfer::explain(CURLcode code) const {
    std::string_view detail = detail_.data();
    if (code == CURLE_ABORTED_BY_CALLBACK) {
        detail = "the server closed it";
    } else if (detail.empty()) {
        detail = curl_easy_strerror(code);
    }
    const auto systemError = static_cast<int>(infoOf<long>(easy_, CURLINFO_OS_ERRNO));
    const auto server = fmt::format("{} at {}{}", peer_.role, request_.url.authority(),
                                    route_.proxy.empty() ? "" : " through the proxy");
    const auto unreachable = [&server](std::string_view cause, std::string_view advice) {
        return Error(ErrorCode::Unreachable, fmt::format("cannot reach {}: {}; {}", server, cause, advice));
    };
    const auto checkAddress =
        fmt::format("check the data connection and `{}`", route_.proxy.empty() ? peer_.setting : "proxy");

    if (code == CURLE_OPERATION_TIMEDOUT) {
        const std::map<Stage, std::string_view> awaited{{Stage::Resolving, "looking up the name of"},
                                                        {Stage::Connecting, "connecting to"},
                                                        {Stage::Handshaking, "setting up TLS with"},
                                                        {Stage::Sent, "waiting for the reply of"}};
        return {ErrorCode::Timeout, fmt::format("the time ran out while {} {}; {}, or raise the timeout",
                                                awaited.at(stage()), server, checkAddress)};
    }
    if (sent_) {
        return explainAfterSending(code, detail);
    }
    switch (code) {
    case CURLE_COULDNT_RESOLVE_HOST:
        return unreachable("DNS cannot resolve its name",
                           fmt::format("operators often publish it only on the APN for XCAP, so check the data "
                                       "connection, or set `dns`, `resolve` or `{}`",
                                       peer_.setting));
    case CURLE_COULDNT_RESOLVE_PROXY:
        return unreachable("DNS cannot resolve the name of the proxy", "check `proxy`");
    case CURLE_COULDNT_CONNECT:
        return unreachable(systemError != 0 ? std::generic_category().message(systemError) : detail, checkAddress);
    case CURLE_INTERFACE_FAILED:
        return unreachable(fmt::format("the interface \"{}\" cannot be used", route_.interface),
                           "check that it is up and has an address, and `interface`");
    case CURLE_PEER_FAILED_VERIFICATION:
        return unreachable(fmt::format("its TLS certificate does not verify ({})", detail),
                           "check the clock, and name the operator's CA in `ca-file`");
    case CURLE_SSL_CACERT_BADFILE:
        return unreachable(fmt::format("the trusted certificates cannot be read ({})", detail), "check `ca-file`");
    case CURLE_SSL_CONNECT_ERROR:
        return unreachable(fmt::format("the TLS handshake failed ({})", detail),
                           fmt::format("check that `{}` names a port with TLS 1.2 or later", peer_.setting));
    case CURLE_SETOPT_OPTION_SYNTAX:
        return {ErrorCode::InvalidArgs,
                fmt::format("`resolve` takes HOST:PORT:ADDRESS, separated by commas ({})", detail)};
    default:
        return unreachable(detail, checkAddress);
    }
}

} // namespace xcapclient::http
