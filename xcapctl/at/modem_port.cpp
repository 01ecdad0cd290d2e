#include "at/modem_port.hpp"

#include "failure.hpp"
#include "os/os.hpp"
#include "os/serial.hpp"

#include <array>
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/file.h>
#include <termios.h>

namespace xcapctl::at {

ModemPort::ModemPort(std::string path) : path_(std::move(path)) {
    try {
        reopen();
    } catch (const Failure& failure) {
        throwUsage(failure.what());
    }
}

void ModemPort::reopen() {
    if (port_) {
        return;
    }
    xcapclient::Descriptor port(open(path_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!port) {
        throw Failure("NoModem", fmt::format("cannot open the modem's port {}: {}", path_, std::strerror(errno)));
    }
    if (!xcapclient::os::mayBeSerialPort(port.get())) {
        throw Failure("NoModem", fmt::format("{} is not a serial device; --pass takes a modem's AT port", path_));
    }
    port_ = std::move(port);
    raw_ = false;
    if (tryLock()) { // at once, since a terminal that is not raw echoes the modem's reports back to it
        unlock();
    }
}

bool ModemPort::tryLock() {
    if (xcapclient::os::hasLockFile(path_) || !xcapclient::os::tryLockSerialPort(port_.get())) {
        return false;
    }
    if (!std::exchange(raw_, true)) {
        xcapclient::os::makeRaw(port_.get(), xcapclient::os::HangUp::Never); // fails where it is no terminal
    }
    return true;
}

void ModemPort::unlock() {
    flock(port_.get(), LOCK_UN);
}

void ModemPort::write(std::string_view bytes) {
    constexpr int patienceMilliseconds = 2000;
    while (!bytes.empty()) {
        const auto size = ::write(port_.get(), bytes.data(), bytes.size());
        pollfd writable{port_.get(), POLLOUT, 0};
        if (size >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(size));
        } else if (errno != EAGAIN && errno != EINTR) {
            lose();
        } else if (poll(&writable, 1, patienceMilliseconds) == 0) {
            tcflush(port_.get(), TCOFLUSH);
            throw Failure("NoModem", fmt::format("the modem on {} takes no input; check its flow control", path_));
        }
    }
}

std::optional<ModemLine> ModemPort::read(Clock::time_point deadline, int other) {
    while (true) {
        if (auto line = lines_.take()) {
            return line;
        }
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
        std::array<pollfd, 2> sources{{{port_.get(), POLLIN, 0}, {other, POLLIN, 0}}};
        if (left <= 0 || poll(sources.data(), sources.size(), static_cast<int>(left)) == 0 ||
            (sources[0].revents == 0 && sources[1].revents != 0)) {
            return std::nullopt;
        }
        std::array<char, 4096> buffer{};
        const auto size = ::read(port_.get(), buffer.data(), buffer.size());
        if (size > 0) {
            lines_.add({buffer.data(), static_cast<std::size_t>(size)});
        } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
            lose();
        }
    }
}

bool ModemPort::hasMore() const {
    pollfd readable{port_.get(), POLLIN, 0};
    return lines_.midway() || poll(&readable, 1, 0) > 0;
}

/// While it is held open, a modem that restarts cannot have its old name back.
void ModemPort::lose() {
    port_ = xcapclient::Descriptor();
    lines_ = {};
    throw Failure("NoModem", fmt::format("the modem's port {} has gone; it is opened again when it is back", path_));
}

} // namespace xcapctl::at
