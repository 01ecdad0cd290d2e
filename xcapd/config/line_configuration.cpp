#include "config/line_configuration.hpp"

#include "suggestion.hpp"

#include <algorithm>
#include <filesystem>
#include <xcapclient/agent.hpp>
#include <xcapclient/error.hpp>

namespace xcapd {

namespace text = xcapclient::text;

namespace {

constexpr std::string_view profileKey = "profile";
constexpr std::string_view profileExtension = ".conf";

/// The name in "agent:BUSNAME", or nothing for any other value (D-Bus specification, "Bus names").
std::string agentIn(const ini::Entry& entry) {
    constexpr std::string_view prefix = "agent:";
    if (!text::startsWithIgnoringCase(entry.value + ':', prefix)) {
        return {};
    }
    const auto name = text::trim(std::string_view(entry.value).substr(std::min(prefix.size(), entry.value.size())));
    const auto elements = text::split(name, '.');
    const auto isElement = [](std::string_view element) {
        return !element.empty() && !text::isDigits(element.substr(0, 1)) &&
               text::lower(element).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") == std::string::npos;
    };
    if (name.size() > 255 || elements.size() < 2 || !std::ranges::all_of(elements, isElement)) {
        throw ConfigurationError(
            entry.place,
            fmt::format("{}: an agent needs a well-known bus name, as in agent:com.example.Modem", entry.key));
    }
    return std::string(name);
}

/// Agents are the daemon's own matter. Returns false for what is the library's.
bool setAgent(LineConfiguration& line, const ini::Entry& entry) {
    if (entry.key == "sim") {
        line.cardAgent = agentIn(entry);
        return !line.cardAgent.empty();
    }
    if (entry.key == "bearer") {
        line.bearerAgent = agentIn(entry);
        if (line.bearerAgent.empty() && !entry.value.empty()) {
            throw ConfigurationError(entry.place,
                                     "bearer: must be agent:BUSNAME; for a bearer that is always up, set interface");
        }
    }
    return entry.key == "bearer";
}

/// Stands in for the agent while the settings are checked, which needs no bus.
class AbsentCardAgent : public xcapclient::CardAgent {
    bool open(std::span<const std::uint8_t>, const xcapclient::Wait&) override { return false; }
    std::vector<std::uint8_t> transmit(std::span<const std::uint8_t>, const xcapclient::Wait&) override { return {}; }
    void close(const xcapclient::Wait&) override {}
};

void setLineKey(LineConfiguration& line, const ini::Entry& entry) {
    if (isAmong(daemonKeys, entry.key)) {
        throw ConfigurationError(entry.place, fmt::format("the key '{}' belongs under [daemon]", entry.key));
    }
    if (auto keys = lineKeys(); !isAmong(keys, entry.key)) {
        keys.insert(keys.end(), daemonKeys.begin(), daemonKeys.end());
        throw ConfigurationError(entry.place, unknownWord("key", entry.key, keys));
    }
    if (setAgent(line, entry)) {
        return;
    }
    try {
        line.settings.set(entry.key, entry.value);
    } catch (const xcapclient::Error& error) {
        const bool commented = std::ranges::any_of(std::array{" #", " ;", "\t#", "\t;"}, [&entry](const char* mark) {
            return entry.value.find(mark) != std::string::npos;
        });
        const auto* hint = entry.key == "sim" ? " (or agent:BUSNAME)" : "";
        throw ConfigurationError(
            entry.place, fmt::format("{}{}", error.what(), commented ? " (a comment takes a whole line)" : hint));
    }
}

std::string findProfile(const ini::Entry& entry, const std::string& directory) {
    if (entry.value.starts_with('/')) {
        return entry.value;
    }
    std::vector<std::string> names;
    std::error_code noDirectory;
    for (const auto& file : std::filesystem::directory_iterator(directory, noDirectory)) {
        if (file.path().extension() == profileExtension) {
            names.push_back(file.path().stem());
            if (text::equalsIgnoringCase(names.back(), entry.value)) {
                return file.path();
            }
        }
    }
    std::ranges::sort(names);
    const std::vector<std::string_view> known(names.begin(), names.end());
    throw ConfigurationError(entry.place, fmt::format("{} (a profile is a name in {}, or an absolute path)",
                                                      unknownWord("profile", entry.value, known), directory));
}

void applyProfile(LineConfiguration& line, const ini::Entry& profile, const std::string& directory) {
    const auto file = findProfile(profile, directory);
    try {
        for (const auto& section : ini::read(file)) {
            if (!section.kind.empty()) {
                throw ConfigurationError(section.place, "a profile holds the keys of a line, and no section");
            }
            for (const auto& entry : section.entries) {
                if (entry.key == profileKey) {
                    throw ConfigurationError(entry.place, "a profile cannot name another profile");
                }
                setLineKey(line, entry);
            }
        }
    } catch (const ConfigurationError& error) {
        throw ConfigurationError(profile.place, fmt::format("profile: {}", error.what()));
    }
}

/// Were the later one to win in silence, a stale PIN would cost the card an attempt.
void refuseTwoSources(const ini::Section& section) {
    for (auto entry = section.entries.begin(); entry != section.entries.end(); ++entry) {
        const auto first = std::find_if(section.entries.begin(), entry, [&entry](const ini::Entry& other) {
            return settingOf(other.key) == settingOf(entry->key);
        });
        if (first != entry) {
            throw ConfigurationError(entry->place, fmt::format("'{}' contradicts '{}' at {}; keep one of them",
                                                               entry->key, first->key, first->place));
        }
    }
}

} // namespace

bool isAmong(std::span<const std::string_view> words, std::string_view word) {
    return std::ranges::find(words, word) != words.end();
}

std::vector<std::string_view> lineKeys() {
    auto keys = xcapclient::Settings::keys();
    keys.insert(keys.end(), {profileKey, "bearer"});
    return keys;
}

std::string_view settingOf(std::string_view key) {
    constexpr std::string_view suffix = "-file";
    return key == "pin-file" || key == "digest-password-file" ? key.substr(0, key.size() - suffix.size()) : key;
}

LineConfiguration configureLine(const ini::Section& line, const std::string& profileDirectory) {
    refuseTwoSources(line);
    LineConfiguration configured{line.name};
    const auto profile = std::ranges::find(line.entries, profileKey, &ini::Entry::key);
    if (profile != line.entries.end() && !profile->value.empty()) {
        applyProfile(configured, *profile, profileDirectory);
    }
    for (const auto& entry : line.entries) {
        if (entry.key != profileKey) {
            setLineKey(configured, entry);
        }
    }
    if (!configured.cardAgent.empty()) {
        configured.settings.useCardAgent(std::make_shared<AbsentCardAgent>(), configured.cardAgent);
    }
    try {
        configured.settings.validate();
    } catch (const xcapclient::Error& error) {
        const auto* hint =
            line.place == ini::overridePlace ? " (--set defines the line 'default', and changes no other)" : "";
        throw ConfigurationError(line.place, fmt::format("[line {}]: {}{}", line.name, error.what(), hint));
    }
    return configured;
}

} // namespace xcapd
