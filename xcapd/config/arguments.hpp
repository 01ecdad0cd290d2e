#pragma once

#include "bus_names.hpp"
#include "config/ini.hpp"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace xcapd {

struct Arguments {
    enum class Task { Serve, CheckConfiguration, ShowHelp, ShowVersion };

    Task task = Task::Serve;
    std::optional<std::string> file;
    std::vector<ini::Entry> overrides;
    bus::Kind bus = bus::Kind::System;
    bool verbose = false;
};

/// `words` start with the program's name; `busVariable` is the value of XCAP_BUS. Throws ConfigurationError.
Arguments parseArguments(std::span<char*> words, std::string_view busVariable);

std::string usage(std::string_view defaultFile);

} // namespace xcapd
