#include "harness/daemon.hpp"

#include <filesystem>
#include <fmt/format.h>
#include <sstream>

namespace harness {
namespace {

std::string configurationSection(const std::string& name, const Keys& keys) {
    auto text = fmt::format("[{}]\n", name);
    for (const auto& [key, value] : keys) {
        text += fmt::format("{} = {}\n", key, value);
    }
    return text;
}

Json jsonOf(const Outcome& outcome) {
    if (outcome.code != 0) {
        std::ostringstream message;
        message << "a call failed:" << outcome;
        throw std::runtime_error(message.str());
    }
    return outcome.json();
}

} // namespace

Daemon::Daemon(const Keys& line, const Words& arguments)
    : Daemon(DaemonOptions{.lines = {{"default", line}}, .arguments = arguments}) {}

Daemon::Daemon(DaemonOptions options) : options_(std::move(options)), bus_(options_.bus, options_.busConfiguration) {
    options_.daemon.emplace("state-dir", folder_.path("state"));
    auto configuration = configurationSection("daemon", options_.daemon);
    for (const auto& [name, keys] : options_.lines) {
        configuration += configurationSection("line " + name, keys);
    }
    folder_.write("xcapd.conf", configuration);
    std::filesystem::create_directory(folder_.path("conf.d"));
    folder_.write("conf.d/test.conf", options_.dropIn);
    start();
}

Daemon::~Daemon() {
    if (process_) {
        process_->expectCleanStop();
    }
}

void Daemon::start() {
    process_.emplace(options_.wrapper + Words{program("xcapd"), "--config", folder_.path("xcapd.conf")} +
                         options_.arguments,
                     bus_.environment() + options_.environment);
    bus_.waitForName(busName, *process_);
}

void Daemon::restart(int signal) {
    process_->stop(signal);
    earlierLog_ = log();
    reloads_ = 0;
    start();
}

void Daemon::reload(const std::string& dropIn) {
    folder_.write("conf.d/test.conf", dropIn);
    process_->signal(SIGHUP);
    process_->waitFor(" the configuration", ++reloads_);
}

std::string Daemon::log() const {
    return earlierLog_ + process_->out() + process_->err();
}

Outcome Daemon::ctl(const Words& arguments, std::string_view input) const {
    return run(Words{program("xcapctl")} + arguments, bus_.environment(), input);
}

Outcome Daemon::json(const Words& arguments, std::string_view input) const {
    return ctl(Words{"--json"} + arguments, input);
}

Json Daemon::call(const Words& arguments) const {
    return jsonOf(json(arguments));
}

Process Daemon::startCtl(const Words& arguments) const {
    return Process(Words{program("xcapctl")} + arguments, bus_.environment());
}

Outcome Daemon::busctl(const Words& arguments) const {
    return run(Words{tool("busctl"), "--address=" + bus_.address(), "--json=short", "--"} + arguments);
}

Json Daemon::property(const std::string& name, const std::string& line) const {
    return jsonOf(busctl({"get-property", busName, linePath(line), lineInterface, name}))["data"];
}

} // namespace harness
