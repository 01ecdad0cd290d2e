#include "base/state_file.hpp"

#include "os/os.hpp"
#include "text/text.hpp"

#include <cerrno>
#include <fcntl.h>
#include <filesystem>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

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

std::vector<std::string> StateFile::readLines(std::string_view format, std::size_t limit) const {
    const auto content = read(limit);
    if (!content) {
        return {};
    }
    const auto lines = text::split(*content, '\n');
    if (lines.front() == format && content->ends_with("\nend\n")) {
        return {lines.begin() + 1, lines.end() - 2};
    }
    warnOfDamage();
    return {};
}

void StateFile::warnOfDamage() const {
    if (warn_) {
        warn_(
            fmt::format("the file in {} that holds {} is damaged or unreadable, and is ignored", directory_, subject_));
    }
}

void StateFile::write(std::string_view content) const {
    if (directory_.empty()) {
        return;
    }
    std::error_code error;
    std::filesystem::create_directories(directory_, error);
    if (!error && !os::replaceFile(path_, content)) {
        error.assign(errno, std::generic_category());
    }
    check("stored in", error);
}

void StateFile::remove() const {
    // Looked for first: on a read-only file system, unlink(2) fails with EROFS even where there is no file.
    std::error_code error;
    if (!directory_.empty() && std::filesystem::exists(path_, error)) {
        std::filesystem::remove(path_, error);
    }
    check("removed from", error);
}

bool StateFile::writeOrWarn(std::string_view content) const {
    try {
        content.empty() ? remove() : write(content);
        return !directory_.empty();
    } catch (const Error& error) {
        if (warn_) {
            warn_(error.what());
        }
        return false;
    }
}

void StateFile::check(std::string_view failure, std::error_code cause) const {
    if (cause) {
        throw Error(ErrorCode::Failed, fmt::format("{} could not be {} {}: {}; make state-dir writable", subject_,
                                                   failure, directory_, cause.message()));
    }
}

} // namespace xcapclient
