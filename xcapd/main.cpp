#include "daemon.hpp"
#include "os/os.hpp"
#include "process.hpp"

#include <filesystem>
#include <fmt/format.h>

namespace xcapd {
namespace {

enum ExitCode { Success = 0, Trouble = 1, BadConfiguration = 2 };

/// Found from the program's own place, so that it is right under any prefix and in the build tree.
std::string profileDirectory() {
    std::error_code error;
    const auto programs = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
    for (const auto* relative : {XCAPD_PROFILES_FROM_BINDIR, "../share/xcapd/profiles"}) {
        if (const auto directory = programs / relative;
            directory.is_absolute() && std::filesystem::is_directory(directory, error)) {
            return directory.lexically_normal();
        }
    }
    return XCAPD_PROFILES;
}

/// Empty for a user without a home.
std::string defaultStateDirectory(bus::Kind bus) {
    using xcapclient::os::environment;
    if (const auto fromSystemd = environment("STATE_DIRECTORY"); !fromSystemd.empty()) {
        return fromSystemd.substr(0, fromSystemd.find(':'));
    }
    if (bus == bus::Kind::System) {
        return XCAPD_STATE_DIRECTORY;
    }
    // The XDG Base Directory Specification has relative paths ignored.
    if (const auto state = environment("XDG_STATE_HOME"); state.starts_with('/')) {
        return state + "/xcapd";
    }
    const auto home = environment("HOME");
    return home.starts_with('/') ? home + "/.local/state/xcapd" : "";
}

Configuration loadConfiguration(const Arguments& arguments) {
    ConfigurationSources sources{
        .file = std::string(ini::overridePlace),
        .overrides = arguments.overrides,
        .profileDirectory = profileDirectory(),
        .defaultStateDirectory = defaultStateDirectory(arguments.bus),
    };
    if (arguments.file || arguments.overrides.empty()) {
        sources.file = arguments.file.value_or(XCAPD_CONFIGURATION_FILE);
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
        fmt::print("{}", usage(XCAPD_CONFIGURATION_FILE));
        break;
    case Arguments::Task::ShowVersion:
        fmt::print("xcapd {}\n", XCAPD_VERSION);
        break;
    case Arguments::Task::CheckConfiguration:
        checkConfiguration(loadConfiguration(arguments));
        break;
    case Arguments::Task::Serve:
        Log log(arguments.verbose);
        serve([&arguments] { return loadConfiguration(arguments); }, arguments.bus, log);
        break;
    }
}

ExitCode giveUp(const std::exception& exception, ExitCode code) {
    Log(/*verbose=*/true).write(Priority::Error, exception.what());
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
