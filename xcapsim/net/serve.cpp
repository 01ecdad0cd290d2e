#include "net/serve.hpp"

#include "common/control.hpp"
#include "common/error.hpp"
#include "common/file.hpp"
#include "net/event_lines.hpp"
#include "net/network.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

void loadDocumentFile(Network& network, const std::string& path) {
    try {
        network.load(readWholeFile(path));
    } catch (const xml::ParseError& error) {
        throw UsageError(fmt::format("'{}' is not well-formed XML: {}", path, error.what()));
    }
}

void addServeCommands(Control& control, Network& network) {
    control.on("get", [&network](std::string_view, Json& reply) {
        const auto document = network.document();
        if (!document) {
            throw std::runtime_error("the document has been deleted");
        }
        reply["document"] = *document;
    });
    control.on("state", [&network](std::string_view, Json& reply) {
        const auto [password, rivals, writes] = network.state();
        reply["password"] = password.password;
        reply["password-attempts"] = password.attempts;
        reply["password-failures"] = password.failures;
        reply["rivals"] = rivals;
        reply["writes"] = writes;
    });
    control.on("load", [&network](std::string_view path, Json&) { loadDocumentFile(network, std::string(path)); });
}

} // namespace

int runServe(const ServeOptions& options) {
    const StopSignal stop;
    // A client that knows the port can be quicker than the first line, which must stay the first.
    std::mutex output;
    Network network(options.network.resolve(), [&output, json = options.json](const Exchange& exchange) {
        const std::lock_guard lock(output);
        printLine(exchangeLine(exchange, json));
    });
    if (!options.documentFile.empty()) {
        loadDocumentFile(network, options.documentFile);
    }
    network.switches().enableAll(options.quirks, options.faults);
    {
        const std::lock_guard lock(output);
        network.listen();
        printLine(readyLine(network, options.json));
    }
    Control control(network.switches());
    addServeCommands(control, network);
    control.runUntil(stop, options.control);
    return 0;
}

} // namespace xcapsim
