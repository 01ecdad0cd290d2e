#include "net/serve.hpp"

#include "common/control.hpp"
#include "common/error.hpp"
#include "common/file.hpp"
#include "net/event_lines.hpp"
#include "net/network.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapsim {
namespace {

void useDocumentFile(const std::string& path, const std::function<void(std::string)>& use) {
    try {
        use(readWholeFile(path));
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
    control.on("load", [&network](std::string_view path, Json&) {
        useDocumentFile(std::string(path), std::bind_front(&Network::load, &network));
    });
}

} // namespace

int runServe(const ServeOptions& options) {
    const StopSignal stop;
    auto settings = options.network.resolve(SubscriberCount::Several);
    settings.stateDir = options.stateDir;
    // A client that knows the port can be quicker than the first line, which must stay the first.
    std::mutex output;
    Network network(std::move(settings), [&output, json = options.json](const Exchange& exchange) {
        const std::lock_guard lock(output);
        printLine(exchangeLine(exchange, json));
    });
    if (!options.documentFile.empty()) {
        useDocumentFile(options.documentFile, std::bind_front(&Network::startWith, &network));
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
