#pragma once

#include "ini.hpp"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace xcapd {

enum class BusKind { System, Session };

struct Arguments {
    enum class Task { Serve, CheckConfiguration, ShowHelp, ShowVersion };

    Task task = Task::Serve;
    std::optional<std::string> file;
    std::vector<ini::Entry> overrides;
    BusKind bus = BusKind::System;
    bool verbose = false;
};

/// `words` start with the program's name; `busVariable` is the value of XCAP_BUS. Throws ConfigurationError.
Arguments parseArguments(std::span<char*> words, std::string_view busVariable);

std::string usage(std::string_view defaultFile);

} // namespace xcapd
