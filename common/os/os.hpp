#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Small helpers above the operating system with no dependency, so that the programs can link them too. A failure
/// leaves its cause in errno.
namespace xcapclient::os {

/// Empty if the variable is not set.
std::string environment(const char* variable);

/// Whether standard error is /dev/null, as under OpenRC. A daemon then logs to syslog.
bool isStandardErrorDiscarded();

/// To the end, or until there is more than `limit`. `flags` are added to those of open(2).
std::optional<std::string> readFile(const std::string& path, std::size_t limit, int flags = 0);
std::optional<std::string> readAll(int descriptor, std::size_t limit);
[[nodiscard]] bool writeAll(int descriptor, std::string_view content);

/// The file is whole, private and on the disk, or as it was.
[[nodiscard]] bool replaceFile(const std::string& path, std::string_view content);

/// Whether closing a terminal drops DTR, which sends some modems to sleep.
enum class HangUp { AsSet, Never };

/// Passes bytes as they are. The speed and the flow control stay as they were set.
bool makeRaw(int terminal, HangUp hangUp = HangUp::AsSet);

} // namespace xcapclient::os
