#include "at/port.hpp"

#include "failure.hpp"
#include "output/terminal.hpp"

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>

namespace xcapctl::at {
namespace {

using os::makeRaw;
using xcapclient::Descriptor;

constexpr int portFlags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;

void require(bool done, std::string_view step, std::string_view name, std::string_view error = "Failed") {
    if (!done) {
        throw Failure(error, fmt::format("cannot {} {}: {}", step, name, std::strerror(errno)));
    }
}

/// A run that was killed leaves a link to a terminal that is gone, or whose number is now ours.
bool isLeftOver(const std::string& link, std::string_view ours) {
    std::array<char, 256> buffer{};
    const auto size = readlink(link.c_str(), buffer.data(), buffer.size());
    const std::string_view target(buffer.data(), size > 0 ? static_cast<std::size_t>(size) : 0);
    return target == ours || (target.starts_with("/dev/pts/") && access(link.c_str(), F_OK) != 0);
}

bool awaitEvent(int descriptor, short event, int milliseconds) {
    pollfd wanted{descriptor, event, 0};
    return poll(&wanted, 1, milliseconds) != 0;
}

} // namespace

Port Port::pseudoTerminal(const std::string& link) {
    Port port;
    port.name_ = link;
    port.terminal_ = Descriptor(posix_openpt(portFlags));
    const int near = port.terminal_.get();
    std::array<char, 64> path{};
    // Whoever can write to it acts with our rights. It is locked until its mode is set.
    require(near >= 0 && grantpt(near) == 0 && ptsname_r(near, path.data(), path.size()) == 0 &&
                chmod(path.data(), S_IRUSR | S_IWUSR) == 0 && unlockpt(near) == 0,
            "make a pseudo-terminal for", link);
    port.farEnd_ = Descriptor(open(path.data(), portFlags));
    require(port.farEnd_ && makeRaw(port.farEnd_.get()), "set up the pseudo-terminal for", link);
    if (isLeftOver(link, path.data())) {
        unlink(link.c_str());
    }
    require(symlink(path.data(), link.c_str()) == 0, "make the link", link, "InvalidArgs");
    return port;
}

Port Port::device(const std::string& path) {
    Port port;
    port.name_ = path;
    port.terminal_ = Descriptor(open(path.c_str(), portFlags));
    require(static_cast<bool>(port.terminal_), "open", path, "InvalidArgs");
    if (isatty(port.terminal_.get()) == 0) {
        throwUsage(
            fmt::format("{} is not a serial device; to read commands from a file, redirect standard input", path));
    }
    if (flock(port.terminal_.get(), LOCK_EX | LOCK_NB) != 0) {
        throw Failure("Failed", fmt::format("{} is in use by another program", path));
    }
    require(makeRaw(port.terminal_.get()), "set up", path);
    return port;
}

std::string Port::read() {
    const int source = input();
    std::array<char, 4096> buffer{};
    while (true) {
        awaitEvent(source, POLLIN, -1);
        const auto size = ::read(source, buffer.data(), buffer.size());
        if (size == 0 && terminal_) {
            throw Failure("Failed", fmt::format("{} has hung up", name_));
        }
        if (size >= 0) {
            return {buffer.data(), static_cast<std::size_t>(size)};
        }
        require(errno == EAGAIN || errno == EINTR, "read from", name_);
    }
}

void Port::write(std::string_view bytes) {
    constexpr int patienceMilliseconds = 1000;
    if (!terminal_) {
        print(bytes);
        return;
    }
    while (!bytes.empty()) {
        const auto size = ::write(terminal_.get(), bytes.data(), bytes.size());
        if (size >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(size));
            continue;
        }
        require(errno == EAGAIN || errno == EINTR, "write to", name_);
        // A client that never reads must not stop its own commands: as on a wire, what it has left unread is lost.
        if (!awaitEvent(terminal_.get(), POLLOUT, farEnd_ ? patienceMilliseconds : -1)) {
            tcflush(farEnd_.get(), TCIFLUSH);
        }
    }
}

} // namespace xcapctl::at
