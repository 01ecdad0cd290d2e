#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xcapclient {

/// The file is whole, private and on the disk, or as it was. Its folder is made if need be.
[[nodiscard]] bool replaceFile(const std::string& path, std::string_view content);

/// No value where there is no such file. One that cannot be read is empty, and one over `limit` is cut there.
std::optional<std::string> readFile(const std::string& path, std::size_t limit);

} // namespace xcapclient
