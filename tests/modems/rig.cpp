#include "rig.hpp"

#include <fmt/format.h>
#include <iostream>
#include <unistd.h>

namespace harness {
namespace {

Words rigCommand(const RigOptions& options) {
    needSandbox();
    // In a user namespace there is only one user, and the rig needs three.
    if (readFile("/proc/self/uid_map").find("4294967295") == std::string::npos) {
        skip("the real modem managers need root");
    }
    tool("ModemManager");
    tool("dnsmasq");
    return {sourceFile("tests/modems/rig"), "run", program("."), options.stack, "sh", "-c", "echo rig is up; exec cat"};
}

} // namespace

Rig::Rig(const RigOptions& options)
    : process_(rigCommand(options), {{"RIG_CARD", options.card},
                                     {"RIG_NETWORK", options.network},
                                     {"XCAP_CALL_SETTINGS", options.callSettings ? "1" : ""}}) {
    process_.waitFor("rig is up");
    firstPid_ = std::to_string(std::stoi(readFile(fmt::format("/proc/{0}/task/{0}/children", process_.pid()))));
    const auto attach = [this](const std::string& name) {
        return Attached{{tool("nsenter"), "--target", firstPid_, "--mount", "/run/rig/path/rig", "attach", name}};
    };
    network_.emplace(attach("network"));
    if (options.stack != "none") {
        card_.emplace(attach("card"));
    }
}

Rig::~Rig() {
    if (testing::Test::HasFailure() || std::uncaught_exceptions() != 0) {
        std::cout << run(inside("tail -n 40 /run/rig/log/*")).out;
    }
}

Words Rig::inside(const std::string& command) const {
    return {sourceFile("tests/modems/rig"), "enter", firstPid_, "bash", "-ec", command};
}

std::string Rig::shell(const std::string& command) const {
    const auto outcome = run(inside(command));
    if (outcome.code != 0) {
        throw std::runtime_error(testing::PrintToString(outcome));
    }
    return outcome.out;
}

void Rig::await(const std::string& command) const {
    shell("check() { " + command + "; }; export -f check; rig await bash -c check");
}

Process Rig::start(const std::string& command) const {
    return Process(inside(command));
}

Outcome Rig::json(const std::string& arguments) const {
    return run(inside("xcapctl --json " + arguments));
}

AssertionResult Rig::forwards(const std::string& number, const std::string& options) {
    if (auto result = succeeded(json(options + " activate cfu " + number)); !result) {
        return result;
    }
    const auto document = network_->document();
    auto active = isActive(document, "cfu");
    return active ? contains(targetOf(document, "cfu"), number) : active;
}

std::string Rig::routing() const {
    return shell(
        "ip -brief address | grep -v '^wwan0\\|^dummy0' ; ip -brief address show wwan0 scope global | tr -s ' ' | cut "
        "-d ' ' -f 3- | sed '/^$/d';"
        "for family in -4 -6; do ip $family rule; ip $family route show table all; done |"
        "grep -vE 'fe80:|ff00:'");
}

void Rig::signal(const std::string& name, const std::string& program) const {
    shell(fmt::format("kill -{} $(pidof {})", name, program));
}

} // namespace harness
