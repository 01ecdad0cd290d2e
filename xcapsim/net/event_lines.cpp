#include "net/event_lines.hpp"

#include "common/output.hpp"
#include "net/xui.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

/// Who the request claims to be from. Nothing that was computed from a secret is shown.
void addClaimedIdentity(Json& line, const Request& request) {
    const auto header = request.headers.find("Authorization");
    if (!header) {
        return;
    }
    // A lone word may be a password with no scheme before it.
    const auto blank = header->find_first_of(" \t");
    line["scheme"] = blank == std::string::npos ? "***" : header->substr(0, blank);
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

std::string_view typeOf(const DnsRecord& record) {
    return record.server.host.find(':') == std::string::npos ? "A" : "AAAA";
}

/// Nothing where the server listens on every address, since only the user knows which one a handset can reach.
std::optional<std::string> addressOf(const DnsRecord& record) {
    const auto& host = record.server.host;
    return host == "0.0.0.0" || host == "::" ? std::nullopt : std::optional(host);
}

std::string readyEvent(const Network& network) {
    auto records = Json::array();
    for (const auto& record : network.dnsRecords()) {
        const auto address = addressOf(record);
        records.push_back({{"name", record.name},
                           {"type", typeOf(record)},
                           {"address", address ? Json(*address) : Json()},
                           {"port", record.server.port}});
    }
    return jsonLine({{"event", "ready"},
                     {"xcap-root", network.xcapRoot()},
                     {"bsf", network.bsfUrl()},
                     {"xui", network.xui()},
                     {"impi", network.impi()},
                     {"subscribers", network.subscriberCount()},
                     {"dns", records}});
}

/// RFC 3339, to the millisecond.
std::string logTime(std::chrono::system_clock::time_point time) {
    const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(time.time_since_epoch());
    return fmt::format("{}.{:03}Z", formatUtc(time, "%FT%T"), elapsed.count() % 1000);
}

} // namespace

std::string readyLine(const Network& network, bool json) {
    if (json) {
        return readyEvent(network);
    }
    auto text = fmt::format("XCAP root  {}\nBSF        {}\nXUI        {}\nIMPI       {}", network.xcapRoot(),
                            network.bsfUrl(), printable(network.xui()), printable(network.impi()));
    if (network.subscriberCount() > 1) {
        text += fmt::format("\n           the first of {} subscribers", network.subscriberCount());
    }
    for (const auto& record : network.dnsRecords()) {
        text += fmt::format("\nDNS        {} {} {}", printable(record.name), typeOf(record),
                            addressOf(record).value_or("(an address of this machine)"));
    }
    return text;
}

std::string exchangeLine(const Exchange& exchange, bool json) {
    const auto& [server, request, response] = exchange;
    const std::string_view name = server == Server::Xcap ? "xcap" : "bsf";
    const auto target = maskedTarget(request.target);
    if (!json) {
        return printable(fmt::format("{} {} {:<4} {} {} {}{}", logTime(request.time), request.peer, name,
                                     response.status, request.method, target,
                                     response.note.empty() ? "" : "  (" + response.note + ")"));
    }
    Json line{{"event", "request"},
              {"time", logTime(request.time)},
              {"peer", request.peer},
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
