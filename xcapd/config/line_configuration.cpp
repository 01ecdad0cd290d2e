#include "config/line_configuration.hpp"

#include "os/os.hpp"
#include "suggestion.hpp"

#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <functional>
#include <xcapclient/agent.hpp>
#include <xcapclient/error.hpp>

namespace xcapd {

namespace text = xcapclient::text;

namespace {

constexpr std::string_view profileKey = "profile";
constexpr std::string_view profileExtension = ".conf";

/// Takes one key of a section or of its profile.
using KeySetter = std::function<void(const ini::Entry&)>;

/// What follows "KIND:", or no value for another kind.
std::optional<std::string_view> addressIn(std::string_view value, std::string_view kind) {
    const auto colon = value.find(':');
    if (!text::equalsIgnoringCase(value.substr(0, colon), kind)) {
        return std::nullopt;
    }
    return colon == std::string_view::npos ? "" : text::trim(value.substr(colon + 1));
}

/// The name in "KIND:BUSNAME", or nothing for any other value (D-Bus specification, "Bus names").
std::string agentIn(const ini::Entry& entry, std::string_view kind = "agent") {
    const auto address = addressIn(entry.value, kind);
    if (!address) {
        return {};
    }
    const auto name = *address;
    const auto elements = text::split(name, '.');
    const auto isElement = [](std::string_view element) {
        return !element.empty() && !text::isDigits(element.substr(0, 1)) &&
               text::lower(element).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") == std::string::npos;
    };
    if (name.size() > 255 || elements.size() < 2 || !std::ranges::all_of(elements, isElement)) {
        throw ConfigurationError(
            entry.place,
            fmt::format("{}: an agent needs a well-known bus name, as in {}:com.example.Modem", entry.key, kind));
    }
    return std::string(name);
}

bool hasComment(const ini::Entry& entry) {
    return std::ranges::any_of(std::array{" #", " ;", "\t#", "\t;"},
                               [&entry](const char* mark) { return entry.value.find(mark) != std::string::npos; });
}

/// Returns false for a value of `sim` that is the library's.
bool setCardSource(LineConfiguration& line, const ini::Entry& entry) {
    line.protocol.clear();
    line.place.modem.clear();
    line.access = addressIn(entry.value, "aka-agent") ? CardAccess::Aka : CardAccess::Apdu;
    line.cardAgent = agentIn(entry, line.access == CardAccess::Aka ? "aka-agent" : "agent");
    for (const std::string_view protocol : {"qmi", "mbim"}) {
        const auto device = addressIn(entry.value, protocol);
        if (!device) {
            continue;
        }
        const bool named = device->starts_with('/') || (protocol == "qmi" && device->starts_with("qrtr://"));
        if (!named || text::printable(*device) != *device || hasComment(entry)) {
            throw ConfigurationError(
                entry.place,
                fmt::format("sim: {0} needs the control port, and nothing after it, as in {0}:/dev/cdc-wdm0",
                            protocol));
        }
        line.protocol = protocol;
        line.place.modem = *device;
    }
    return !line.cardAgent.empty() || !line.protocol.empty();
}

/// Agents are the daemon's own matter, and the other keys the library's.
void setLineKey(LineConfiguration& line, const ini::Entry& entry) {
    if (entry.key == "slot") {
        constexpr unsigned lastSlot = 5; // QMI's UIM service has a session type for each
        line.place.slot = text::parseUnsigned(entry.value).value_or(0);
        if (!entry.value.empty() && (line.place.slot == 0 || line.place.slot > lastSlot)) {
            throw ConfigurationError(entry.place, fmt::format("slot: must be a number from 1 to {}", lastSlot));
        }
    } else if (entry.key == "bearer") {
        line.bearerAgent = agentIn(entry);
        if (line.bearerAgent.empty() && !entry.value.empty()) {
            throw ConfigurationError(entry.place,
                                     "bearer: must be agent:BUSNAME; for a bearer that is always up, set interface");
        }
    } else if (entry.key != "sim" || !setCardSource(line, entry)) {
        line.settings.set(entry.key, entry.value);
    }
}

/// Stands in for the agent while the settings are checked, which needs no bus.
class AbsentAgent : public xcapclient::CardAgent, public xcapclient::AkaAgent {
    using Octets = std::span<const std::uint8_t>;

    bool open(Octets, const xcapclient::Wait&) override { return false; }
    std::vector<std::uint8_t> transmit(Octets, const xcapclient::Wait&) override { return {}; }
    void close(const xcapclient::Wait&) override {}
    Identity identity(const xcapclient::Wait&) override { return {}; }
    Answer authenticate(Octets, Octets, const xcapclient::Wait&) override { return {}; }
};

/// Gives the key to `set`, and returns its share of the section's fingerprint.
Fingerprint applyKey(const ini::Entry& entry, const KeySetter& set) {
    if (isAmong(daemonKeys, entry.key)) {
        throw ConfigurationError(entry.place, fmt::format("the key '{}' belongs under [daemon]", entry.key));
    }
    if (auto keys = lineKeys(); !isAmong(keys, entry.key)) {
        keys.insert(keys.end(), daemonKeys.begin(), daemonKeys.end());
        throw ConfigurationError(entry.place, unknownWord("key", entry.key, keys));
    }
    try {
        set(entry);
    } catch (const xcapclient::Error& error) {
        const auto* hint = entry.key == "sim" ? " (or qmi:DEVICE, mbim:DEVICE, agent:BUSNAME, aka-agent:BUSNAME)" : "";
        throw ConfigurationError(
            entry.place,
            fmt::format("{}{}", error.what(), hasComment(entry) ? " (a comment takes a whole line)" : hint));
    }
    constexpr std::size_t largestFile = std::size_t{1} << 20U;
    const auto content =
        entry.key.ends_with("-file") ? xcapclient::os::readFile(entry.value, largestFile, O_NONBLOCK) : std::nullopt;
    return std::hash<std::string>()(fmt::format("{}={}\n{}", entry.key, entry.value, content.value_or("")));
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

Fingerprint applyProfile(const ini::Entry& profile, const std::string& directory, const KeySetter& set) {
    Fingerprint fingerprint = 0;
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
                fingerprint += applyKey(entry, set);
            }
        }
    } catch (const ConfigurationError& error) {
        throw ConfigurationError(profile.place, fmt::format("profile: {}", error.what()));
    }
    return fingerprint;
}

/// Were the later one to win in silence, a stale PIN would cost the card an attempt.
void refuseTwoSources(const ini::Section& section) {
    for (auto entry = section.entries.begin(); entry != section.entries.end(); ++entry) {
        const auto first = std::find_if(section.entries.begin(), entry,
                                        [&entry](const ini::Entry& other) { return setTheSame(other, *entry); });
        if (first != entry) {
            throw ConfigurationError(entry->place, fmt::format("'{}' contradicts '{}' at {}; keep one of them",
                                                               entry->key, first->key, first->place));
        }
    }
}

Fingerprint applySection(const ini::Section& section, const std::string& profileDirectory, const KeySetter& set) {
    refuseTwoSources(section);
    Fingerprint fingerprint = 0;
    const auto profile = std::ranges::find(section.entries, profileKey, &ini::Entry::key);
    if (profile != section.entries.end() && !profile->value.empty()) {
        // Weighted, since a key counts for less in the profile than in the section.
        fingerprint = 31 * applyProfile(*profile, profileDirectory, set);
    }
    for (const auto& entry : section.entries) {
        if (entry.key != profileKey) {
            fingerprint += applyKey(entry, set);
        }
    }
    return fingerprint;
}

} // namespace

bool isAmong(std::span<const std::string_view> words, std::string_view word) {
    return std::ranges::find(words, word) != words.end();
}

std::vector<std::string_view> lineKeys() {
    auto keys = xcapclient::Settings::keys();
    keys.insert(keys.end(), {profileKey, "bearer", "slot"});
    return keys;
}

bool setTheSame(const ini::Entry& one, const ini::Entry& other) {
    const auto isFileOf = [](const std::string& file, const std::string& key) {
        return (key == "pin" || key == "digest-password") && file == key + "-file";
    };
    return one.repeats(other) || isFileOf(one.key, other.key) || isFileOf(other.key, one.key);
}

void validateLine(const ini::Section& section, LineConfiguration line) {
    try {
        if (line.place.slot != 0 && line.protocol != "qmi") {
            throw xcapclient::Error(xcapclient::ErrorCode::InvalidArgs, "slot: it is only for sim = qmi:DEVICE");
        }
        if (line.access == CardAccess::Aka) {
            line.settings.useAkaAgent(std::make_shared<AbsentAgent>(), line.cardAgent);
        } else if (!line.cardAgent.empty() || !line.protocol.empty()) {
            line.settings.useCardAgent(std::make_shared<AbsentAgent>(), line.cardAgent);
        }
        line.settings.validate();
    } catch (const xcapclient::Error& error) {
        const auto* hint =
            section.place == ini::overridePlace ? " (--set defines the line 'default', and changes no other)" : "";
        throw ConfigurationError(section.place,
                                 fmt::format("[{} {}]: {}{}", section.kind, section.name, error.what(), hint));
    }
}

LineConfiguration configureLine(const ini::Section& line, const xcapclient::Settings& cardSettings,
                                const std::string& profileDirectory) {
    LineConfiguration configured{line.name, cardSettings};
    configured.fingerprint = applySection(line, profileDirectory, std::bind_front(setLineKey, std::ref(configured)));
    validateLine(line, configured);
    if (auto& place = configured.place; !configured.protocol.empty()) {
        place.description = fmt::format("{} port {}{}", configured.protocol == "qmi" ? "QMI" : "MBIM", place.modem,
                                        place.slot == 0 ? "" : fmt::format(", slot {}", place.slot));
    }
    return configured;
}

Fingerprint configureCard(const ini::Section& card, xcapclient::Settings& cardSettings,
                          const std::string& profileDirectory) {
    return applySection(card, profileDirectory, [&card, &cardSettings](const ini::Entry& entry) {
        if (entry.key == "bearer" || entry.key == "slot") {
            throw ConfigurationError(entry.place, fmt::format("the key '{}' belongs under [line NAME]", entry.key));
        }
        cardSettings.setForCard(card.name, entry.key, entry.value);
    });
}

} // namespace xcapd
