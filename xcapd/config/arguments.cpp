#include "config/arguments.hpp"

#include "suggestion.hpp"

#include <algorithm>
#include <array>
#include <getopt.h>

// getopt_long rather than CLI11, whose errors quote a stray argument: here that may be "pin=1234".

namespace xcapd {
namespace {

constexpr std::string_view commandLine = "command line";

constexpr std::array<option, 8> longOptions{{
    {"config", required_argument, nullptr, 'c'},
    {"set", required_argument, nullptr, 'S'},
    {"session", no_argument, nullptr, 'U'},
    {"check-config", no_argument, nullptr, 'K'},
    {"verbose", no_argument, nullptr, 'v'},
    {"help", no_argument, nullptr, 'h'},
    {"version", no_argument, nullptr, 'V'},
    {},
}};

std::string whyRefused(std::string_view word) {
    std::vector<std::string> names;
    for (const auto& known : std::span(longOptions).first(longOptions.size() - 1)) {
        names.push_back(fmt::format("--{}", known.name));
    }
    const auto name = word.substr(0, word.find('='));
    if (std::ranges::find(names, name) != names.end()) {
        return fmt::format("{} takes no value", name);
    }
    return unknownWord("option", name, std::vector<std::string_view>(names.begin(), names.end()));
}

bus::Kind busNamed(std::string_view name) {
    if (const auto kind = bus::kindNamed(name)) {
        return *kind;
    }
    throw ConfigurationError("XCAP_BUS", "must be session or system");
}

} // namespace

Arguments parseArguments(std::span<char*> words, std::string_view busVariable) {
    const auto count = static_cast<int>(words.size());
    Arguments arguments;
    optind = 0; // starts afresh
    for (;;) {
        const auto position = static_cast<std::size_t>(std::max(optind, 1));
        switch (getopt_long(count, words.data(), "+:c:vh", longOptions.data(), nullptr)) {
        case 'c':
            if (arguments.file) {
                throw ConfigurationError(commandLine, "--config is given twice; xcapd reads one file");
            }
            arguments.file = optarg;
            break;
        case 'S':
            arguments.overrides.push_back(ini::parseEntry(optarg, ini::overridePlace));
            break;
        case 'U':
            arguments.bus = bus::Kind::Session;
            break;
        case 'K':
            arguments.task = Arguments::Task::CheckConfiguration;
            break;
        case 'v':
            arguments.verbose = true;
            break;
        case 'h':
            return {.task = Arguments::Task::ShowHelp};
        case 'V':
            return {.task = Arguments::Task::ShowVersion};
        case ':':
            throw ConfigurationError(commandLine, fmt::format("{} needs a value", words[position]));
        case -1:
            if (optind < count) {
                throw ConfigurationError(commandLine, fmt::format("argument {} is not an option; each KEY=VALUE needs "
                                                                  "its own --set, and a file needs --config",
                                                                  optind));
            }
            if (arguments.bus != bus::Kind::Session) {
                arguments.bus = busNamed(busVariable);
            }
            return arguments;
        default:
            throw ConfigurationError(commandLine, whyRefused(words[position]));
        }
    }
}

std::string usage(std::string_view defaultFile) {
    return fmt::format(R"(Usage: xcapd [OPTION]...

Offers the supplementary services of mobile lines (forwarding, barring, caller
identity) on D-Bus as org.xcapd.Xcap1, and switches them over XCAP. It stays in
the foreground, and touches neither card nor network until it is asked.

Options:
  -c, --config FILE    read FILE instead of {}
      --set KEY=VALUE  set a key of the line "default", or of [daemon];
                       without --config, no file is read
      --session        use the session bus; so does XCAP_BUS=session
      --check-config   check the configuration, and exit
  -v, --verbose        log what goes to the card and to the network
  -h, --help           show this text
      --version        show the version

Examples:
  xcapd --session --set sim=pcsc              a card in a reader
  xcapd --session --set sim=at:/dev/ttyUSB2   a card in a modem
  xcapd --check-config --config xcapd.conf

With no line configured, each card that xcap-modemd finds gets one. SIGHUP reads
the configuration again, with the files in conf.d beside it.

Other users can read a command line: give secrets with pin-file and
digest-password-file, or in the configuration file.

Exit status: 0 after SIGTERM or SIGINT, 2 for a bad configuration or command
line, 1 for anything else.
)",
                       defaultFile);
}

} // namespace xcapd
