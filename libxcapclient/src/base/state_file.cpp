#include "base/state_file.hpp"

#include "os/os.hpp"

#include <cerrno>
#include <fcntl.h>
#include <filesystem>
#include <fmt/core.h>

namespace xcapclient {

StateFile::StateFile(std::string directory, std::string_view name, std::string subject, WarningSink warn)
    : directory_(std::move(directory)), path_(fmt::format("{}/{}", directory_, name)), subject_(std::move(subject)),
      warn_(std::move(warn)) {}

std::optional<std::string> StateFile::read(std::size_t limit) const {
    if (directory_.empty()) {
        return std::nullopt;
    }
    const auto content = os::readFile(path_, limit, O_NONBLOCK);
    if (!content && (errno == ENOENT || errno == ENOTDIR)) {
        return std::nullopt;
    }
    return content && content->size() <= limit ? *content : "";
}

bool StateFile::write(std::string_view content) const {
    if (directory_.empty()) {
        return false;
    }
    std::error_code error;
    std::filesystem::create_directories(directory_, error);
    if (!error && !os::replaceFile(path_, content)) {
        error.assign(errno, std::generic_category());
    }
    if (error) {
        report("stored in", error);
    }
    return !error;
}

bool StateFile::remove() const {
    if (directory_.empty()) {
        return false;
    }
    // Looked for first: on a read-only file system, unlink(2) fails with EROFS even where there is no file.
    std::error_code error;
    if (std::filesystem::exists(path_, error)) {
        std::filesystem::remove(path_, error);
    }
    if (error) {
        report("removed from", error);
    }
    return !error;
}

void StateFile::report(std::string_view failure, std::error_code cause) const {
    if (warn_) {
        warn_(fmt::format("{} could not be {} {}: {}; a restart will undo this change, so make state-dir writable",
                          subject_, failure, directory_, cause.message()));
    }
}

} // namespace xcapclient
