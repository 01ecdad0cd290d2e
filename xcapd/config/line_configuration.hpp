#pragma once

#include "config/daemon_configuration.hpp"

#include <array>
#include <span>

/// From the keys of one [line NAME] or [card PREFIX] section, and of its profile, to settings.
namespace xcapd {

inline constexpr std::array<std::string_view, 4> daemonKeys{"state-dir", "group", "log-identities", "modems"};

std::vector<std::string_view> lineKeys();

bool isAmong(std::span<const std::string_view> words, std::string_view word);

/// As Entry::repeats, and also true of `pin` and `pin-file`.
bool setTheSame(const ini::Entry& one, const ini::Entry& other);

/// Throws ConfigurationError, which blames `section`, where keys contradict each other or one is missing.
void validateLine(const ini::Section& section, LineConfiguration line);

/// The profile's keys come first, wherever the line names it, so that the line's own keys win.
/// Throws ConfigurationError.
LineConfiguration configureLine(const ini::Section& line, const xcapclient::Settings& cardSettings,
                                const std::string& profileDirectory);

/// The same for a [card PREFIX] section, whose keys are added to `cardSettings`.
Fingerprint configureCard(const ini::Section& card, xcapclient::Settings& cardSettings,
                          const std::string& profileDirectory);

} // namespace xcapd
