#include "config/paths.hpp"
#include "daemon.hpp"
#include "os/os.hpp"
#include "process.hpp"

#include <fmt/format.h>

namespace xcapd {
namespace {

enum ExitCode { Success = 0, Trouble = 1, BadConfiguration = 2 };

Configuration loadConfiguration(const Arguments& arguments) {
    ConfigurationSources sources{
        .file = std::string(ini::overridePlace),
        .overrides = arguments.overrides,
        .profileDirectory = paths::profileDirectory(),
        .defaultStateDirectory = paths::stateDirectory(arguments.bus),
    };
    if (arguments.file || arguments.overrides.empty()) {
        sources.file = arguments.file.value_or(paths::configurationFile());
        sources.sections = ini::read(sources.file);
        sources.dropIns = ini::readDropIns(sources.file);
    }
    return configure(sources);
}

void checkConfiguration(const Configuration& configuration) {
    for (const auto& line : configuration.lines) {
        fmt::print("line {}: ok\n", line.name);
    }
    for (const auto& card : configuration.cards) {
        fmt::print("card {}: ok\n", card.first);
    }
    if (configuration.findsModems) {
        fmt::print("modems: ok, each card that xcap-modemd finds gets a line\n");
    }
}

void perform(const Arguments& arguments) {
    switch (arguments.task) {
    case Arguments::Task::ShowHelp:
        fmt::print("{}", usage(paths::configurationFile()));
        break;
    case Arguments::Task::ShowVersion:
        fmt::print("xcapd {}\n", XCAPD_VERSION);
        break;
    case Arguments::Task::CheckConfiguration:
        checkConfiguration(loadConfiguration(arguments));
        break;
    case Arguments::Task::Serve:
        Log log({.verbose = arguments.verbose});
        serve([&arguments] { return loadConfiguration(arguments); }, arguments.bus, log);
        break;
    }
}

ExitCode giveUp(const std::exception& exception, ExitCode code) {
    Log({.verbose = true}).write(Priority::Error, exception.what());
    return code;
}

} // namespace
} // namespace xcapd

int main(int count, char** words) {
    using namespace xcapd;
    try {
        process::keepMemoryPrivate();
        process::useOneHeap();
        perform(parseArguments({words, static_cast<std::size_t>(count)}, xcapclient::os::environment("XCAP_BUS")));
        return Success;
    } catch (const ConfigurationError& error) {
        return giveUp(error, BadConfiguration);
    } catch (const std::exception& error) {
        return giveUp(error, Trouble);
    }
}
