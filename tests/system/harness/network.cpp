#include "harness/network.hpp"

#include "harness/environment.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace harness {
namespace {

Words serveArguments(Words options) {
    for (const auto* flag : {"--listen", "--bsf-listen"}) {
        if (std::ranges::find(options, flag) == options.end()) {
            options = options + Words{flag, "127.0.0.1:0"};
        }
    }
    return Words{"serve"} + options;
}

} // namespace

Network::Network(const Words& options) : Simulator(serveArguments(options)) {}

std::string Network::documentUrl() const {
    const auto root = xcapRoot();
    return fmt::format("{}{}simservs.ngn.etsi.org/users/{}/simservs.xml", root, root.ends_with('/') ? "" : "/", xui());
}

Keys Network::keys() const {
    return {{"xcap-root", xcapRoot()}, {"bsf", bsf()}};
}

Keys Network::digestKeys(const std::string& password) const {
    return {{"xcap-root", xcapRoot()}, {"xui", xui()}, {"digest-username", impi()}, {"digest-password", password}};
}

Document Network::document() {
    return Document(command("get")["document"].text());
}

void Network::load(const std::string& xml) {
    const Folder folder;
    command("load " + folder.write("simservs.xml", xml));
}

Words Network::requests() const {
    Words requests;
    for (const auto& event : events("request")) {
        requests.push_back(
            fmt::format("{} {} {}", event["server"].text(), event["method"].text(), event["status"].dump()));
    }
    return requests;
}

std::vector<Json> Network::writes() const {
    auto writes = events("request");
    std::erase_if(writes, [](const Json& event) { return event["server"] != "xcap" || event["method"] == "GET"; });
    return writes;
}

} // namespace harness
