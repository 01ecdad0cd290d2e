#include "os/serial.hpp"

#include "os/os.hpp"

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fcntl.h>
#include <filesystem>
#include <linux/major.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>

namespace xcapclient::os {
namespace {

/// Not every AT port is a terminal (rpmsg channels are not), but each is a character device, and none is /dev/null
/// or one of its kin.
bool mayBeSerialPort(int descriptor) {
    struct stat status {};
    return ::fstat(descriptor, &status) == 0 && S_ISCHR(status.st_mode) && major(status.st_rdev) != MEM_MAJOR;
}

} // namespace

bool hasLockFile(const std::string& device) {
    std::error_code ignored;
    const auto real = std::filesystem::canonical(device, ignored);
    const auto content = readFile("/var/lock/LCK.." + real.filename().string(), 16, O_NONBLOCK).value_or("");
    const auto owner = static_cast<pid_t>(std::strtol(content.c_str(), nullptr, 10));
    return owner > 0 && (::kill(owner, 0) == 0 || errno == EPERM);
}

SerialPort::SerialPort(std::string device)
    : device_(std::move(device)), port_(::open(device_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
    if (port_ && !mayBeSerialPort(port_.get())) {
        port_ = Descriptor();
        errno = ENOTTY;
    }
}

bool SerialPort::tryLock() {
    // TIOCEXCL does not keep root out, so it is asked for. We do not set it: it could outlive a killed daemon.
    int exclusive = 0;
    if (hasLockFile(device_) || (::ioctl(port_.get(), TIOCGEXCL, &exclusive) == 0 && exclusive != 0) ||
        (::flock(port_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)) {
        return false;
    }
    if (!std::exchange(raw_, true)) {
        makeRaw(port_.get(), HangUp::Never); // fails on a port that is no terminal, and needs none of it
    }
    return true;
}

void SerialPort::unlock() {
    ::flock(port_.get(), LOCK_UN);
}

bool SerialPort::write(std::string_view& bytes) {
    const auto size = ::write(port_.get(), bytes.data(), bytes.size());
    bytes.remove_prefix(size > 0 ? static_cast<std::size_t>(size) : 0);
    return size >= 0 || errno == EAGAIN || errno == EINTR;
}

std::optional<std::string_view> SerialPort::read(std::span<char> buffer) {
    const auto size = ::read(port_.get(), buffer.data(), buffer.size());
    if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR)) {
        return std::nullopt;
    }
    return std::string_view(buffer.data(), size > 0 ? static_cast<std::size_t>(size) : 0);
}

bool SerialPort::hasInput() const {
    pollfd port{port_.get(), POLLIN, 0};
    return ::poll(&port, 1, 0) > 0;
}

void SerialPort::dropUnsent() {
    if (int unsent = 0; ::ioctl(port_.get(), TIOCOUTQ, &unsent) == 0 && unsent > 0) {
        ::tcflush(port_.get(), TCOFLUSH);
    }
}

} // namespace xcapclient::os
