#include "os/os.hpp"

#include "os/descriptor.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <sys/stat.h>
#include <termios.h>

namespace xcapclient::os {

std::string environment(const char* variable) {
    const char* value = std::getenv(variable);
    return value == nullptr ? "" : value;
}

bool isStandardErrorDiscarded() {
    struct stat stream {};
    return ::fstat(STDERR_FILENO, &stream) == 0 && S_ISCHR(stream.st_mode) && ::isatty(STDERR_FILENO) == 0;
}

std::optional<std::string> readFile(const std::string& path, std::size_t limit, int flags) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | flags));
    return file ? readAll(file.get(), limit) : std::nullopt;
}

std::optional<std::string> readAll(int descriptor, std::size_t limit) {
    std::string content;
    std::array<char, 4096> block{};
    while (content.size() <= limit) {
        const auto size = ::read(descriptor, block.data(), block.size());
        if (size < 0) {
            return std::nullopt;
        }
        if (size == 0) {
            break;
        }
        content.append(block.data(), static_cast<std::size_t>(size));
    }
    return content;
}

bool writeAll(int descriptor, std::string_view content) {
    while (!content.empty()) {
        const auto size = ::write(descriptor, content.data(), content.size());
        if (size < 0) {
            return false;
        }
        content.remove_prefix(static_cast<std::size_t>(size));
    }
    return true;
}

bool replaceFile(const std::string& path, std::string_view content) {
    auto temporary = path + ".XXXXXX";
    const Descriptor file(::mkostemp(temporary.data(), O_CLOEXEC));
    if (!file) {
        return false;
    }
    if (!writeAll(file.get(), content) || ::fsync(file.get()) != 0 ||
        std::rename(temporary.c_str(), path.c_str()) != 0) {
        const int cause = errno;
        ::unlink(temporary.c_str());
        errno = cause;
        return false;
    }
    const auto folder = path.substr(0, path.rfind('/') + 1) + '.';
    ::fsync(Descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)).get());
    return true;
}

bool makeRaw(int terminal, HangUp hangUp) {
    termios settings{};
    if (::tcgetattr(terminal, &settings) != 0) {
        return false;
    }
    ::cfmakeraw(&settings);
    settings.c_cflag |= CLOCAL | CREAD;
    if (hangUp == HangUp::Never) {
        settings.c_cflag &= ~static_cast<tcflag_t>(HUPCL);
    }
    return ::tcsetattr(terminal, TCSANOW, &settings) == 0;
}

} // namespace xcapclient::os
