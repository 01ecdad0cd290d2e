#include "config/daemon_configuration.hpp"

#include "bus_names.hpp"
#include "config/line_configuration.hpp"
#include "suggestion.hpp"

#include <algorithm>

namespace xcapd {

namespace text = xcapclient::text;

namespace {

bool yesOrNo(const ini::Entry& entry) {
    const auto value = text::parseYesOrNo(entry.value);
    if (!value) {
        throw ConfigurationError(entry.place, fmt::format("{}: must be yes or no", entry.key));
    }
    return *value;
}

void setDaemonKey(Configuration& configuration, const ini::Entry& entry) {
    if (entry.key == "state-dir") {
        configuration.stateDirectory = entry.value;
    } else if (entry.key == "group") {
        configuration.group = entry.value;
    } else if (entry.key == "log-identities") {
        configuration.logIdentities = yesOrNo(entry);
    } else if (isAmong(lineKeys(), entry.key)) {
        throw ConfigurationError(entry.place, fmt::format("the key '{}' belongs under [line NAME]", entry.key));
    } else {
        throw ConfigurationError(entry.place, unknownWord("key", entry.key, daemonKeys));
    }
}

/// The name also starts a file's name, so it must be short.
void checkLineName(const ini::Section& line) {
    constexpr std::size_t longest = 64;
    if (!bus::isLineName(line.name) || line.name.size() > longest) {
        throw ConfigurationError(line.place, fmt::format("[line {}]: a line needs a name of 1 to {} letters, digits "
                                                         "and underscores, as in [line sim1]",
                                                         text::excerpt(line.name), longest));
    }
}

void checkHeaders(const std::vector<ini::Section>& sections) {
    for (auto section = sections.begin(); section != sections.end(); ++section) {
        if (section->kind.empty()) {
            throw ConfigurationError(section->place,
                                     fmt::format("the key '{}' is in no section; put [line NAME] or [daemon] above it",
                                                 text::excerpt(section->entries.front().key)));
        }
        if (section->kind == "line") {
            checkLineName(*section);
        } else if (section->kind != "daemon" || !section->name.empty()) {
            const auto header = section->kind + ' ' + section->name;
            throw ConfigurationError(section->place, fmt::format("unknown section [{}]; write [daemon] or [line NAME]",
                                                                 text::excerpt(text::trim(header))));
        }
        const auto first = std::find_if(sections.begin(), section, [&section](const ini::Section& other) {
            return other.kind == section->kind && other.name == section->name;
        });
        if (first != section) {
            const auto header = section->kind + ' ' + section->name;
            throw ConfigurationError(section->place, fmt::format("duplicate section [{}]; the first is at {}",
                                                                 text::trim(header), first->place));
        }
    }
}

void applyOverride(std::vector<ini::Section>& sections, const ini::Entry& entry) {
    const auto home = isAmong(daemonKeys, entry.key) ? ini::Section{"daemon", "", entry.place}
                                                     : ini::Section{"line", "default", entry.place};
    auto section = std::ranges::find_if(
        sections, [&home](const ini::Section& other) { return other.kind == home.kind && other.name == home.name; });
    if (section == sections.end()) {
        section = sections.insert(section, home);
    }
    std::erase_if(section->entries,
                  [&entry](const ini::Entry& other) { return settingOf(other.key) == settingOf(entry.key); });
    section->entries.push_back(entry);
}

} // namespace

Configuration configure(const ConfigurationSources& sources) {
    auto sections = sources.sections;
    checkHeaders(sections);
    for (const auto& entry : sources.overrides) {
        applyOverride(sections, entry);
    }

    Configuration configuration{.stateDirectory = sources.defaultStateDirectory};
    for (const auto& section : sections) {
        if (section.kind == "line") {
            configuration.lines.push_back(configureLine(section, sources.profileDirectory));
            continue;
        }
        for (const auto& entry : section.entries) {
            setDaemonKey(configuration, entry);
        }
    }
    if (configuration.lines.empty()) {
        throw ConfigurationError(sources.file, "no line is defined; add a [line NAME] section with a key such as "
                                               "sim = pcsc, or run xcapd --set sim=pcsc");
    }
    if (!configuration.stateDirectory.empty()) {
        for (auto& line : configuration.lines) {
            line.settings.keepStateIn(configuration.stateDirectory, line.name);
        }
    }
    return configuration;
}

} // namespace xcapd
