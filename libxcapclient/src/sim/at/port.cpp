#include "sim/at/port.hpp"

#include "sim/transport.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fmt/format.h>
#include <poll.h>

namespace xcapclient::sim::at {
namespace {

constexpr std::size_t longestLine = 4096;
constexpr Context::Duration holderPatience{2000};
constexpr Context::Duration holderPause{25};

/// Takes the first line that is whole and not empty from the front of `input`.
std::optional<std::string> takeLine(std::string& input) {
    for (auto end = input.find_first_of("\r\n"); end <= longestLine; end = input.find_first_of("\r\n")) {
        std::string line(text::trim(std::string_view(input).substr(0, end)));
        auto rest = input.substr(std::min(input.find_first_not_of("\r\n", end), input.size()));
        wipe(input);
        input = std::move(rest);
        if (!line.empty()) {
            return line;
        }
    }
    return std::nullopt;
}

/// False where somebody else holds the port.
os::SerialPort tryToTake(const std::string& device, std::string_view place) {
    if (os::hasLockFile(device)) { // opening alone may change its control lines
        return {};
    }
    os::SerialPort port(device);
    const int error = errno;
    if (port || error == EBUSY) {
        return port && port.tryLock() ? std::move(port) : os::SerialPort();
    }
    if (error == ENOTTY) {
        throw fault(place, "this is not a serial port; check the name after sim = at:");
    }
    throw fault(place, fmt::format("the port cannot be opened: {}; {}", std::generic_category().message(error),
                                   error == EACCES || error == EPERM
                                       ? "give the daemon's user access to it, by its group or a udev rule"
                                       : "check that the modem is plugged in and on, and the name after sim = at:"));
}

Error vanished(std::string_view place) {
    return fault(place, "the port went away; the modem was unplugged or is restarting, so try again when it is back");
}

} // namespace

Port::Port(const PortAddress& address, const Context& context) : address_(address) {
    const auto patience = context.within(holderPatience);
    while (!address.lent) {
        serial_ = tryToTake(address.device, address.place);
        if (serial_) {
            return;
        }
        if (patience.expired()) {
            throw fault(address.place, "the port is busy: another program holds it; use a spare AT port, and hide it "
                                       "from ModemManager with ID_MM_PORT_IGNORE");
        }
        patience.pause(holderPause);
    }
}

Port::~Port() {
    if (serial_) {
        serial_.dropUnsent();
    }
    wipe(input_);
}

bool Port::writeLine(std::string_view line, const Context& context) {
    if (address_.lent) {
        const auto reply = address_.lent(line, context);
        wipe(input_);
        input_ = fmt::format("{}\n", reply.reveal());
        return true;
    }
    const auto whole = toSecret(fmt::format("{}\r", line));
    for (auto rest = whole.reveal(); !rest.empty();) {
        if (!context.poll(serial_.descriptor(), POLLOUT)) {
            return false;
        }
        if (!serial_.write(rest)) {
            throw vanished(address_.place);
        }
    }
    return true;
}

std::optional<std::string> Port::readLine(const Context& context) {
    while (true) {
        if (auto line = takeLine(input_); line || address_.lent) {
            return line;
        }
        if (input_.size() > longestLine) {
            throw fault(address_.place,
                        "a line from the modem is over the limit of 4 KiB; check that this is an AT port");
        }
        if (!context.poll(serial_.descriptor(), POLLIN)) {
            return std::nullopt;
        }
        std::array<char, 1024> buffer{};
        const auto piece = serial_.read(buffer);
        if (!piece) {
            throw vanished(address_.place);
        }
        input_ += *piece;
        std::erase(input_, '\0'); // a UART that wakes up may send some
        ::explicit_bzero(buffer.data(), buffer.size());
    }
}

} // namespace xcapclient::sim::at
