#include "at/modem_port.hpp"

#include "failure.hpp"

#include <array>
#include <cerrno>
#include <cstring>
#include <fmt/format.h>
#include <poll.h>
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
    port_ = xcapclient::os::SerialPort(path_);
    if (!port_ && errno == ENOTTY) {
        throw Failure("NoModem", fmt::format("{} is not a serial device; --pass takes a modem's AT port", path_));
    }
    if (!port_) {
        throw Failure("NoModem", fmt::format("cannot open the modem's port {}: {}", path_, std::strerror(errno)));
    }
    if (tryLock()) { // at once, since a terminal that is not raw echoes the modem's reports back to it
        unlock();
    }
}

void ModemPort::write(std::string_view bytes) {
    constexpr int patienceMilliseconds = 2000;
    while (!bytes.empty()) {
        if (!port_.write(bytes)) {
            lose();
        }
        pollfd writable{descriptor(), POLLOUT, 0};
        if (!bytes.empty() && poll(&writable, 1, patienceMilliseconds) == 0) {
            tcflush(descriptor(), TCOFLUSH);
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
        std::array<pollfd, 2> sources{{{descriptor(), POLLIN, 0}, {other, POLLIN, 0}}};
        if (left <= 0 || poll(sources.data(), sources.size(), static_cast<int>(left)) == 0 ||
            (sources[0].revents == 0 && sources[1].revents != 0)) {
            return std::nullopt;
        }
        std::array<char, 4096> buffer{};
        const auto piece = port_.read(buffer);
        if (!piece) {
            lose();
        }
        lines_.add(*piece);
    }
}

/// While it is held open, a modem that restarts cannot have its old name back.
void ModemPort::lose() {
    port_ = {};
    lines_ = {};
    throw Failure("NoModem", fmt::format("the modem's port {} has gone; it is opened again when it is back", path_));
}

} // namespace xcapctl::at
