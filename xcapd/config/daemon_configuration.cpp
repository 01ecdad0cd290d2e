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
    } else if (entry.key == "modems") {
        const auto chosen = text::parseYesOrNo(entry.value);
        if (!chosen && !text::equalsIgnoringCase(entry.value, "auto")) {
            throw ConfigurationError(entry.place, "modems: must be auto, yes or no");
        }
        configuration.findsModems = chosen.value_or(configuration.findsModems);
    } else if (isAmong(lineKeys(), entry.key)) {
        throw ConfigurationError(entry.place,
                                 fmt::format("the key '{}' belongs under [line NAME] or [card PREFIX]", entry.key));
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

/// TS 23.003 2.2: an IMSI has at most 15 digits.
void checkCardPrefix(const ini::Section& card) {
    if (!text::isDigits(card.name) || card.name.size() > 15) {
        throw ConfigurationError(card.place, "a [card] section needs the first 1 to 15 digits of an IMSI, such as the "
                                             "MCC and MNC in [card 26201]");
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
        } else if (section->kind == "card") {
            checkCardPrefix(*section);
        } else if (section->kind != "daemon" || !section->name.empty()) {
            const auto header = section->kind + ' ' + section->name;
            throw ConfigurationError(section->place,
                                     fmt::format("unknown section [{}]; write [daemon], [line NAME] or [card PREFIX]",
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

/// The keys of `later` replace those that the same section has so far.
void merge(std::vector<ini::Section>& sections, const ini::Section& later) {
    const auto section = std::ranges::find_if(
        sections, [&later](const ini::Section& other) { return other.kind == later.kind && other.name == later.name; });
    if (section == sections.end()) {
        sections.push_back(later);
        return;
    }
    for (const auto& entry : later.entries) {
        std::erase_if(section->entries, [&entry](const ini::Entry& other) { return setTheSame(other, entry); });
    }
    section->entries.insert(section->entries.end(), later.entries.begin(), later.entries.end());
}

std::vector<ini::Section> mergedSections(const ConfigurationSources& sources) {
    auto sections = sources.sections;
    checkHeaders(sections);
    for (const auto& file : sources.dropIns) {
        checkHeaders(file);
        for (const auto& section : file) {
            merge(sections, section);
        }
    }
    for (const auto& entry : sources.overrides) {
        merge(sections, isAmong(daemonKeys, entry.key) ? ini::Section{"daemon", "", entry.place, {entry}}
                                                       : ini::Section{"line", "default", entry.place, {entry}});
    }
    return sections;
}

/// Shorter prefixes come first, so that each section is checked with all that it builds on.
void addCards(Configuration& configuration, std::vector<ini::Section> sections, const std::string& profileDirectory) {
    std::erase_if(sections, [](const ini::Section& section) { return section.kind != "card"; });
    std::ranges::sort(sections, {}, &ini::Section::name);
    for (const auto& card : sections) {
        configuration.cards[card.name] = configureCard(card, configuration.cardSettings, profileDirectory);
        if (configuration.findsModems) {
            validateLine(card, {.settings = configuration.cardSettings, .cardAgent = "xcap-modemd"});
        }
    }
}

} // namespace

Fingerprint Configuration::fingerprintFor(std::string_view digits) const {
    auto all = stateDirectory;
    for (const auto& [prefix, fingerprint] : cards) {
        if (prefix.starts_with(digits) || digits.starts_with(prefix)) {
            all += fmt::format("\n{} {}", prefix, fingerprint);
        }
    }
    return std::hash<std::string>()(all);
}

void Configuration::keepStateOf(LineConfiguration& line) const {
    if (!stateDirectory.empty()) {
        line.settings.keepStateIn(stateDirectory, line.name);
    }
}

Configuration configure(const ConfigurationSources& sources) {
    const auto sections = mergedSections(sources);
    Configuration configuration{.stateDirectory = sources.defaultStateDirectory,
                                .findsModems = std::ranges::count(sections, "line", &ini::Section::kind) == 0};
    for (const auto& section : sections) {
        if (section.kind == "daemon") {
            for (const auto& entry : section.entries) {
                setDaemonKey(configuration, entry);
            }
        }
    }
    addCards(configuration, sections, sources.profileDirectory);
    for (const auto& section : sections) {
        if (section.kind == "line") {
            configuration.lines.push_back(configureLine(section, configuration.cardSettings, sources.profileDirectory));
            configuration.keepStateOf(configuration.lines.back());
        }
    }
    if (configuration.lines.empty() && !configuration.findsModems) {
        throw ConfigurationError(sources.file, "no line is defined, and modems = no; remove that key, or add a "
                                               "[line NAME] section with a key such as sim = pcsc");
    }
    return configuration;
}

} // namespace xcapd
