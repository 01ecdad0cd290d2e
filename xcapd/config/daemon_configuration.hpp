#pragma once

#include "config/ini.hpp"

#include <cstdint>
#include <map>
#include <string>
#include <vector>
#include <xcapclient/settings.hpp>

namespace xcapd {

/// Which interface of an agent reaches the card: SimAgent or AkaAgent.
enum class CardAccess { Apdu, Aka };

/// What is known of a line's card without asking it.
struct CardPlace {
    std::string modem; ///< the modem manager's object path, or the device
    std::uint32_t slot = 0;
    std::string homeOperator;
    std::string description;
    bool empty = false;  ///< the modem manager reports no card
    std::string model{}; ///< with the firmware
};

/// A hash of keys, their values and the files that they name, by which a reload tells what has changed.
using Fingerprint = std::size_t;

struct LineConfiguration {
    std::string name;
    xcapclient::Settings settings;
    std::string cardAgent;   ///< a bus name, or empty
    std::string bearerAgent; ///< likewise
    CardAccess access = CardAccess::Apdu;
    std::string protocol; ///< "qmi" or "mbim" for the port `place.modem`, or empty
    std::string slotPath; ///< of a found line: the slot's object at `cardAgent`
    CardPlace place;
    Fingerprint fingerprint = 0; ///< of its own section and profile

    [[nodiscard]] bool found() const { return !slotPath.empty(); }
};

struct Configuration {
    std::string stateDirectory; ///< empty: nothing is kept
    std::string group = "xcap";
    bool logIdentities = false;
    bool findsModems = false;
    std::vector<LineConfiguration> lines;
    xcapclient::Settings cardSettings;        ///< the [card] sections, with which every line starts
    std::map<std::string, Fingerprint> cards; ///< by prefix

    /// Of what lines share, as far as it can concern a card whose IMSI starts with these digits.
    [[nodiscard]] Fingerprint fingerprintFor(std::string_view digits) const;
    void keepStateOf(LineConfiguration& line) const;
};

/// What a configuration is made of.
struct ConfigurationSources {
    std::string file; ///< for messages
    std::vector<ini::Section> sections;
    std::vector<ini::Entry> overrides; ///< from --set: keys of the line `default`, or of [daemon]
    std::string profileDirectory;
    std::string defaultStateDirectory;
    std::vector<std::vector<ini::Section>> dropIns; ///< from conf.d, a list for each file
};

/// Throws ConfigurationError.
Configuration configure(const ConfigurationSources& sources);

} // namespace xcapd
