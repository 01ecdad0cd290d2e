#include "config/paths.hpp"
#include "daemon.hpp"
#include "os/os.hpp"
#include "process.hpp"

#include <fmt/core.h>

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
    }
    return configure(sources);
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
        for (const auto& line : loadConfiguration(arguments).lines) {
            fmt::print("line {}: ok\n", line.name);
        }
        break;
    case Arguments::Task::Serve:
        const auto configuration = loadConfiguration(arguments);
        serve(configuration, arguments.bus, Log({arguments.verbose, configuration.logIdentities}));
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
