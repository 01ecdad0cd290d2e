#include "sim/at/serial_port.hpp"

#include "os/os.hpp"
#include "os/serial.hpp"
#include "sim/transport.hpp"
#include "text/text.hpp"

#include <array>
#include <cerrno>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

namespace xcapclient::sim::at {
namespace {

constexpr Context::Duration holderPatience{2000};
constexpr Context::Duration holderPause{25};

std::string_view adviceFor(int error) {
    if (error == EACCES || error == EPERM) {
        return "give the daemon's user access to it, by its group or a udev rule";
    }
    return "check that the modem is plugged in and on, and the name after sim = at:";
}

/// No descriptor where somebody else holds the port.
Descriptor takePort(const std::string& device, std::string_view place) {
    if (os::hasLockFile(device)) {
        return Descriptor();
    }
    Descriptor port(::open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (const int error = errno; !port && error != EBUSY) {
        throw fault(place, fmt::format("the port cannot be opened: {}; {}", std::generic_category().message(error),
                                       adviceFor(error)));
    }
    if (!port) {
        return port;
    }
    if (!os::mayBeSerialPort(port.get())) {
        throw fault(place, "this is not a serial port; check the name after sim = at:");
    }
    return os::tryLockSerialPort(port.get()) ? std::move(port) : Descriptor();
}

} // namespace

SerialPort::SerialPort(const std::string& device, std::string place, const Context& context)
    : place_(std::move(place)), port_(takePort(device, place_)) {
    const auto patience = context.within(holderPatience);
    while (!port_) {
        if (patience.expired()) {
            throw fault(place_, "the port is busy: another program holds it; use a spare AT port, and hide it from "
                                "ModemManager with ID_MM_PORT_IGNORE");
        }
        patience.pause(holderPause);
        port_ = takePort(device, place_);
    }
    os::makeRaw(port_.get(), os::HangUp::Never); // fails on a port that is no terminal, and needs none of it
}

SerialPort::~SerialPort() {
    // close() would wait up to 30 seconds for a stuck modem to take what is left.
    if (int unsent = 0; ::ioctl(port_.get(), TIOCOUTQ, &unsent) == 0 && unsent > 0) {
        ::tcflush(port_.get(), TCOFLUSH);
    }
    wipe(input_);
}

bool SerialPort::writeLine(std::string_view line, const Context& context) {
    const auto whole = toSecret(fmt::format("{}\r", line));
    for (auto rest = whole.reveal(); !rest.empty();) {
        if (!context.poll(port_.get(), POLLOUT)) {
            return false;
        }
        const auto written = ::write(port_.get(), rest.data(), rest.size());
        if (written >= 0) {
            rest.remove_prefix(static_cast<std::size_t>(written));
        } else if (errno != EAGAIN && errno != EINTR) {
            vanished();
        }
    }
    return true;
}

std::optional<std::string> SerialPort::readLine(const Context& context) {
    while (true) {
        const auto end = input_.find_first_of("\r\n");
        if (std::min(end, input_.size()) > longestLine) {
            throw fault(place_, "a line from the modem is over the limit of 4 KiB; check that this is an AT port");
        }
        if (end != std::string::npos) {
            std::string line(text::trim(std::string_view(input_).substr(0, end)));
            auto rest = input_.substr(std::min(input_.find_first_not_of("\r\n", end), input_.size()));
            wipe(input_);
            input_ = std::move(rest);
            if (!line.empty()) {
                return line;
            }
            continue;
        }
        if (!context.poll(port_.get(), POLLIN)) {
            return std::nullopt;
        }
        std::array<std::uint8_t, 1024> piece{};
        const auto size = ::read(port_.get(), piece.data(), piece.size());
        if (size > 0) {
            input_ += asText(ByteView(piece).first(static_cast<std::size_t>(size)));
            std::erase(input_, '\0'); // a UART that wakes up may send some
            wipe(piece);
        } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
            vanished();
        }
    }
}

bool SerialPort::hasInput() const {
    pollfd port{port_.get(), POLLIN, 0};
    return !input_.empty() || ::poll(&port, 1, 0) > 0;
}

void SerialPort::vanished() const {
    throw fault(place_, "the port went away; the modem was unplugged or is restarting, so try again when it is back");
}

} // namespace xcapclient::sim::at
