#include "base/state_file.hpp"

#include "os/os.hpp"

#include <cerrno>
#include <fcntl.h>
#include <filesystem>

namespace xcapclient {

bool writeStateFile(const std::string& path, std::string_view content) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path).parent_path(), ignored);
    return os::replaceFile(path, content);
}

std::optional<std::string> readStateFile(const std::string& path, std::size_t limit) {
    const auto content = os::readFile(path, limit, O_NONBLOCK);
    if (!content && (errno == ENOENT || errno == ENOTDIR)) {
        return std::nullopt;
    }
    return content && content->size() <= limit ? *content : "";
}

} // namespace xcapclient
