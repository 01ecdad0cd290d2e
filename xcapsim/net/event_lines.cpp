#include "net/event_lines.hpp"

#include "common/json.hpp"
#include "net/user_name.hpp"

#include <fmt/core.h>

namespace xcapsim {
namespace {

/// Who the request claims to be from. Nothing that was computed from a secret is shown.
void addClaim(Json& line, const Request& request) {
    const auto header = request.headers.find("Authorization");
    if (!header) {
        return;
    }
    line.add("scheme", header->substr(0, header->find(' ')));
    try {
        if (const auto credentials = DigestCredentials::parse(*header)) {
            line.add("username", credentials->get("username"));
            if (credentials->has("auts")) {
                line.add("auts", true);
            }
        }
    } catch (const Refusal&) {
        return; // The line's reason says what is wrong with the header.
    }
}

} // namespace

std::string readyLine(const Network& network, bool json) {
    if (json) {
        return Json("ready")
            .add("xcap-root", network.xcapRoot())
            .add("bsf", network.bsfUrl())
            .add("xui", network.xui())
            .add("impi", network.impi())
            .text();
    }
    return fmt::format("XCAP root  {}\nBSF        {}\nXUI        {}\nIMPI       {}", network.xcapRoot(),
                       network.bsfUrl(), network.xui(), network.impi());
}

std::string exchangeLine(const Exchange& exchange, bool json) {
    const auto& [server, request, response] = exchange;
    const std::string_view name = server == Server::Xcap ? "xcap" : "bsf";
    const auto target = maskedTarget(request.target);
    if (!json) {
        return printable(fmt::format("{:<4} {} {} {}{}", name, response.status, request.method, target,
                                     response.note.empty() ? "" : "  (" + response.note + ")"));
    }
    auto line = Json("request").add("server", name).add("method", request.method).add("target", target);
    line.add("status", response.status)
        .add("connection", request.connection)
        .add("body", request.method == "POST" ? "***" : request.body);
    if (target != request.target) {
        line.add("password", true);
    }
    addClaim(line, request);
    if (request.tlsSuite) {
        line.add("tls-suite", toHex(bigEndian(*request.tlsSuite, 2)));
    }
    if (!response.note.empty()) {
        line.add("reason", response.note);
    }
    return line.text();
}

} // namespace xcapsim
