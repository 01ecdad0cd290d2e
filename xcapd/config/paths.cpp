#include "config/paths.hpp"

#include "os/os.hpp"

#include <filesystem>

namespace xcapd::paths {

std::string configurationFile() {
    return XCAPD_CONFIGURATION_FILE;
}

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

std::string stateDirectory(bus::Kind bus) {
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

} // namespace xcapd::paths
