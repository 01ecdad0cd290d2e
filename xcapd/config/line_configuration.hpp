#pragma once

#include "config/daemon_configuration.hpp"

#include <array>
#include <span>

/// From the keys of one [line NAME] section, and of its profile, to that line's settings.
namespace xcapd {

inline constexpr std::array<std::string_view, 3> daemonKeys{"state-dir", "group", "log-identities"};

std::vector<std::string_view> lineKeys();

bool isAmong(std::span<const std::string_view> words, std::string_view word);

/// "pin" for "pin-file": both set the same thing.
std::string_view settingOf(std::string_view key);

/// The profile's keys come first, wherever the line names it, so that the line's own keys win.
/// Throws ConfigurationError.
LineConfiguration configureLine(const ini::Section& line, const std::string& profileDirectory);

} // namespace xcapd
