#include "harness/bus.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <system_error>
#include <systemd/sd-bus.h>
#include <unistd.h>

namespace harness {
namespace {

constexpr const char* sessionPolicy = R"(<type>session</type>
<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>)";

// As on a system bus, nobody may own a name or call a method until a service's policy file allows it.
constexpr const char* systemPolicy = R"(<type>system</type>
<policy context="default">
  <allow user="*"/>
  <allow receive_sender="*"/>
  <allow send_type="signal"/>
  <allow send_type="method_return" send_requested_reply="true"/>
  <allow send_type="error" send_requested_reply="true"/>
  <allow send_destination="org.freedesktop.DBus"/>
</policy>)";

Words busCommand(BusType type, const Folder& folder, const std::string& address, const std::string& configuration) {
    std::string policy = sessionPolicy;
    if (type == BusType::System) {
        // The sandbox makes the test root, which the policy asks for. Other users must be able to reach the socket.
        needSandbox();
        ::chmod(folder.path().c_str(), 0755);
        policy = fmt::format("{}<include>{}</include>", systemPolicy, sourceFile("dbus/org.xcapd.Xcap1.conf"));
    }
    const auto file = folder.write(
        "bus.conf", fmt::format("<busconfig><listen>{}</listen>{}{}</busconfig>", address, policy, configuration));
    return {tool("dbus-daemon"), "--nofork", "--nosyslog", "--print-address", "--config-file=" + file};
}

void checkBusCall(int result) {
    if (result < 0) {
        throw std::system_error(-result, std::generic_category(), "cannot watch the private bus");
    }
}

bool isOwnedBy(sd_bus* connection, const std::string& name, int pid) {
    sd_bus_creds* credentials = nullptr;
    pid_t owner = 0;
    if (sd_bus_get_name_creds(connection, name.c_str(), SD_BUS_CREDS_PID, &credentials) >= 0) {
        sd_bus_creds_get_pid(credentials, &owner);
        sd_bus_creds_unref(credentials);
    }
    // A wrapper that forks leaves the owner in its session.
    return owner != 0 && ::getsid(owner) == pid;
}

} // namespace

Bus::Bus(BusType type, const std::string& configuration)
    : type_(type), process_(busCommand(type, folder_, address(), configuration)) {
    process_.waitFor(address() + ",guid=");
}

Keys Bus::environment() const {
    if (type_ == BusType::System) {
        return {{"DBUS_SYSTEM_BUS_ADDRESS", address()}};
    }
    return {{"DBUS_SESSION_BUS_ADDRESS", address()}, {"XCAP_BUS", "session"}};
}

void Bus::waitForName(const std::string& name, const Process& owner) const {
    sd_bus* opened = nullptr;
    checkBusCall(sd_bus_new(&opened));
    const std::unique_ptr<sd_bus, sd_bus* (*)(sd_bus*)> connection(opened, sd_bus_close_unref);
    checkBusCall(sd_bus_set_address(opened, address().c_str()));
    checkBusCall(sd_bus_set_bus_client(opened, 1));
    checkBusCall(sd_bus_start(opened));
    checkBusCall(sd_bus_match_signal(opened, nullptr, nullptr, nullptr, nullptr, "NameOwnerChanged", nullptr, nullptr));

    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!isOwnedBy(opened, name, owner.pid())) {
        if (!owner.running() || std::chrono::steady_clock::now() > deadline) {
            throw std::runtime_error(fmt::format("{} did not appear on the bus:\n{}", name, owner.err()));
        }
        // The signal ends this wait. The limit is only there to notice an owner that has died.
        if (sd_bus_process(opened, nullptr) == 0) {
            sd_bus_wait(opened, 200'000);
        }
    }
}

} // namespace harness
