#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xcapclient {

/// The file is whole, private and on the disk, or as it was. Its folder is made if need be.
[[nodiscard]] bool writeStateFile(const std::string& path, std::string_view content);

/// No value where there is no such file. One that cannot be read, or is over `limit`, is empty.
std::optional<std::string> readStateFile(const std::string& path, std::size_t limit);

} // namespace xcapclient
