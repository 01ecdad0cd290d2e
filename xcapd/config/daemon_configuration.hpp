#pragma once

#include "config/ini.hpp"

#include <string>
#include <vector>
#include <xcapclient/settings.hpp>

namespace xcapd {

struct LineConfiguration {
    std::string name;
    xcapclient::Settings settings;
    std::string cardAgent;   ///< a bus name, or empty
    std::string bearerAgent; ///< likewise
};

struct Configuration {
    std::string stateDirectory; ///< empty: nothing is kept
    std::string group = "xcap";
    bool logIdentities = false;
    std::vector<LineConfiguration> lines;
};

/// What a configuration is made of.
struct ConfigurationSources {
    std::string file; ///< for messages
    std::vector<ini::Section> sections;
    std::vector<ini::Entry> overrides; ///< from --set: keys of the line `default`, or of [daemon]
    std::string profileDirectory;
    std::string defaultStateDirectory;
};

/// Throws ConfigurationError.
Configuration configure(const ConfigurationSources& sources);

} // namespace xcapd
