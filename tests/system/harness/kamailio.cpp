#include "harness/kamailio.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

constexpr const char* kamailioUser = "alice";
constexpr const char* kamailioPassword = "throw-away";
constexpr const char* kamailioXui = "sip:alice@example.org";

Words kamailioCommand(const Folder& folder, int port, const Words& options) {
    tool("kamailio");
    tool("sqlite3");
    Words command{sourceFile("scripts/lib/kamailio-xcap"), folder.path(), std::to_string(port), kamailioUser,
                  kamailioPassword};
    for (const auto& option : options) {
        command = command + Words{"-A", option};
    }
    return command;
}

} // namespace

// Only SIGTERM makes it take its workers along.
Kamailio::Kamailio(const Words& options) : process_(kamailioCommand(folder_, port_, options), {}, SIGTERM) {
    process_.waitFor("xcap server ready");
}

Keys Kamailio::keys() const {
    return {{"xcap-root", fmt::format("http://127.0.0.1:{}/xcap-root", port_)},
            {"xui", kamailioXui},
            {"digest-username", kamailioUser},
            {"digest-password", kamailioPassword}};
}

Document Kamailio::document() const {
    return Document(request({}, {}));
}

void Kamailio::load(const std::string& xml) const {
    request({"--request", "PUT", "--header", "Content-Type: application/vnd.etsi.simservs+xml", "--data-binary", "@-"},
            xml);
}

std::string Kamailio::request(const Words& arguments, std::string_view body) const {
    const auto url = fmt::format("{}/simservs.ngn.etsi.org/users/{}/simservs.xml", keys()["xcap-root"], kamailioXui);
    const auto outcome =
        curl(arguments + Words{"--digest", "--user", fmt::format("{}:{}", kamailioUser, kamailioPassword), url}, body);
    if (outcome.code != 0) {
        throw std::runtime_error("Kamailio refused curl: " + outcome.err);
    }
    return outcome.out;
}

} // namespace harness
