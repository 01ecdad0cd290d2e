#include "net/serve.hpp"

#include "common/control.hpp"
#include "common/error.hpp"
#include "common/file.hpp"
#include "net/network.hpp"

#include <fmt/core.h>

namespace xcapsim {
namespace {

void loadDocumentFile(Network& network, const std::string& path) {
    try {
        network.load(readWholeFile(path));
    } catch (const xml::ParseError& error) {
        throw UsageError(fmt::format("'{}' is not well-formed XML: {}", path, error.what()));
    }
}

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

void addServeCommands(Control& control, Network& network) {
    control.on("get", [&network](std::string_view, Json& reply) {
        const auto document = network.document();
        if (!document) {
            throw std::runtime_error("the document has been deleted");
        }
        reply.add("document", *document);
    });
    control.on("state", [&network](std::string_view, Json& reply) {
        const auto [password, rivals, writes] = network.state();
        reply.add("password", password.password).add("password-attempts", password.attempts);
        reply.add("password-failures", password.failures).add("rivals", rivals).add("writes", writes);
    });
    control.on("load", [&network](std::string_view path, Json&) { loadDocumentFile(network, std::string(path)); });
}

} // namespace

int runServe(const ServeOptions& options) {
    const StopSignal stop;
    const auto settings = options.network.resolve();
    // A client that knows the port can be quicker than the first line, which must stay the first.
    std::mutex output;
    Network network(settings, [&output, json = options.json](const Exchange& exchange) {
        const std::lock_guard lock(output);
        printLine(exchangeLine(exchange, json));
    });
    if (!options.documentFile.empty()) {
        loadDocumentFile(network, options.documentFile);
    }
    for (const auto& quirk : options.quirks) {
        network.switches().enable(SwitchKind::Quirk, quirk);
    }
    for (const auto& fault : options.faults) {
        network.switches().enable(SwitchKind::Fault, fault);
    }
    {
        const std::lock_guard lock(output);
        network.listen();
        printLine(readyLine(network, settings.subscriber, options.json));
    }
    Control control(network.switches());
    addServeCommands(control, network);
    control.runUntil(stop, options.control);
    return 0;
}

} // namespace xcapsim
