#include "net/event_lines.hpp"

#include "common/output.hpp"
#include "net/xui.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

/// Who the request claims to be from. Nothing that was computed from a secret is shown.
void addClaimedIdentity(Json& line, const Request& request) {
    const auto header = request.headers.find("Authorization");
    if (!header) {
        return;
    }
    line["scheme"] = header->substr(0, header->find(' '));
    try {
        if (const auto credentials = DigestCredentials::parse(*header)) {
            line["username"] = credentials->get("username");
            if (credentials->has("auts")) {
                line["auts"] = true;
            }
        }
    } catch (const HttpError&) {
        return; // The line's reason says what is wrong with the header.
    }
}

} // namespace

std::string readyLine(const Network& network, bool json) {
    if (json) {
        return jsonLine({{"event", "ready"},
                         {"xcap-root", network.xcapRoot()},
                         {"bsf", network.bsfUrl()},
                         {"xui", network.xui()},
                         {"impi", network.impi()}});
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
    Json line{{"event", "request"},
              {"server", name},
              {"method", request.method},
              {"target", target},
              {"status", response.status},
              {"connection", request.connection},
              {"body", request.method == "POST" ? "***" : request.body}};
    if (target != request.target) {
        line["password"] = true;
    }
    for (const auto* header : {"host", "user-agent"}) {
        if (const auto value = request.headers.find(header)) {
            line[header] = *value;
        }
    }
    addClaimedIdentity(line, request);
    if (request.tlsSuite) {
        line["tls-suite"] = toHex(bigEndian(*request.tlsSuite, 2));
    }
    if (!response.note.empty()) {
        line["reason"] = response.note;
    }
    return jsonLine(line);
}

} // namespace xcapsim
