#include "config/daemon_configuration.hpp"

#include "bus_names.hpp"
#include "config/line_configuration.hpp"
#include "suggestion.hpp"

#include <algorithm>
#include <tuple>

namespace xcapd {

namespace text = xcapclient::text;

namespace {

void setDaemonKey(Configuration& configuration, const ini::Entry& entry) {
    const auto chosen = text::parseYesOrNo(entry.value);
    if (entry.key == "state-dir") {
        configuration.stateDirectory = entry.value;
    } else if (entry.key == "group") {
        configuration.group = entry.value;
    } else if (entry.key == "log-identities") {
        if (!chosen) {
            throw ConfigurationError(entry.place, "log-identities: must be yes or no");
        }
        configuration.logIdentities = *chosen;
    } else if (entry.key == "modems") {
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

auto identityOf(const ini::Section& section) {
    return std::tie(section.kind, section.name);
}

std::string headerOf(const ini::Section& section) {
    return section.name.empty() ? section.kind : section.kind + ' ' + section.name;
}

void checkHeader(const ini::Section& section) {
    if (section.kind.empty()) {
        throw ConfigurationError(section.place,
                                 fmt::format("the key '{}' is in no section; put [line NAME] or [daemon] above it",
                                             text::excerpt(section.entries.front().key)));
    }
    // The name also starts a file's name, so it must be short.
    if (section.kind == "line" && (!bus::isLineName(section.name) || section.name.size() > 64)) {
        throw ConfigurationError(section.place, fmt::format("[line {}]: a line needs a name of 1 to 64 letters, digits "
                                                            "and underscores, as in [line sim1]",
                                                            text::excerpt(section.name)));
    }
    // TS 23.003 2.2: an IMSI has at most 15 digits.
    if (section.kind == "card" && (!text::isDigits(section.name) || section.name.size() > 15)) {
        throw ConfigurationError(section.place, "a [card] section needs the first 1 to 15 digits of an IMSI, such as "
                                                "the MCC and MNC in [card 26201]");
    }
    if (section.kind != "line" && section.kind != "card" && headerOf(section) != "daemon") {
        throw ConfigurationError(section.place,
                                 fmt::format("unknown section [{}]; write [daemon], [line NAME] or [card PREFIX]",
                                             text::excerpt(text::trim(headerOf(section)))));
    }
}

/// The keys of `later` replace those that the same section has so far.
void merge(std::vector<ini::Section>& sections, const ini::Section& later) {
    const auto section = std::ranges::find(sections, identityOf(later), identityOf);
    if (section == sections.end()) {
        sections.push_back(later);
        return;
    }
    for (const auto& entry : later.entries) {
        std::erase_if(section->entries, [&entry](const ini::Entry& other) { return setTheSame(other, entry); });
    }
    section->entries.insert(section->entries.end(), later.entries.begin(), later.entries.end());
}

void mergeFile(std::vector<ini::Section>& sections, const std::vector<ini::Section>& file) {
    for (const auto& section : file) {
        checkHeader(section);
        if (const auto first = std::ranges::find(file, identityOf(section), identityOf); &*first != &section) {
            throw ConfigurationError(section.place, fmt::format("duplicate section [{}]; the first is at {}",
                                                                headerOf(section), first->place));
        }
        merge(sections, section);
    }
}

std::vector<ini::Section> mergedSections(const ConfigurationSources& sources) {
    std::vector<ini::Section> sections;
    mergeFile(sections, sources.sections);
    for (const auto& file : sources.dropIns) {
        mergeFile(sections, file);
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
