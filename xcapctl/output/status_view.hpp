#pragma once

#include "output/terminal.hpp"

/// Statuses for people. The results are safe for a terminal.
namespace xcapctl {

/// Statuses by name, under headings and in the order of the service table. Long lists are cut short.
std::string statusTable(const Json& statuses, Style style);

/// One status in full; after a change or a dry run, also what was or would be done.
std::string statusReport(const Json& status, Style style);

/// The same for the services that one call concerned, by name.
std::string statusReports(const Json& statuses, Style style);

/// What a restore has done, or would do.
std::string restoreReport(const Json& result, Style style);

inline constexpr std::string_view nothingDiffers = "Nothing to change: the network has these settings already.\n";
inline constexpr std::string_view passwordChanged = "The barring password is changed.\n";

} // namespace xcapctl
