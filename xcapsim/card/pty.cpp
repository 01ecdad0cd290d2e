#include "card/pty.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <fcntl.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <system_error>
#include <termios.h>

namespace xcapsim::card {
namespace {

void requireSystem(bool succeeded, const std::string& what) {
    if (!succeeded) {
        throw std::system_error(errno, std::generic_category(), what);
    }
}

std::string linkTarget(const std::string& link) {
    std::array<char, PATH_MAX> target{};
    return ::readlink(link.c_str(), target.data(), target.size() - 1) < 0 ? "" : target.data();
}

} // namespace

Pty::Pty(std::string link)
    : link_(std::move(link)), master_(::posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
    const std::string failure = "cannot make a pseudo-terminal";
    std::array<char, PATH_MAX> name{};
    requireSystem(master_ && ::unlockpt(master_.get()) == 0 &&
                      ::ptsname_r(master_.get(), name.data(), name.size()) == 0,
                  failure);
    device_ = name.data();
    slave_ = Descriptor(::open(device_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    termios settings{};
    requireSystem(slave_ && ::fchmod(slave_.get(), 0600) == 0 && ::tcgetattr(slave_.get(), &settings) == 0, failure);
    ::cfmakeraw(&settings);
    requireSystem(::tcsetattr(slave_.get(), TCSANOW, &settings) == 0, failure);
    openings_ = Descriptor(::inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
    ::inotify_add_watch(openings_.get(), device_.c_str(), IN_OPEN | IN_CLOSE);

    // Only what a killed simulator may have left behind is replaced.
    if (linkTarget(link_).starts_with("/dev/pts/")) {
        ::unlink(link_.c_str());
    }
    const auto linkFailure = "cannot make the link " + link_;
    requireSystem(::symlink(device_.c_str(), link_.c_str()) == 0, linkFailure);
}

Pty::~Pty() {
    if (linkTarget(link_) == device_) {
        ::unlink(link_.c_str());
    }
}

/// A serial port leaves exclusive mode when its last user closes it. A pseudo-terminal does not by itself.
void Pty::followClients() {
    inotify_event event{};
    bool closed = false;
    while (::read(openings_.get(), &event, sizeof event) > 0) {
        closed = (event.mask & IN_CLOSE) != 0;
        clients_ = std::max(0, clients_ + (closed ? -1 : 1));
    }
    if (closed && clients_ == 0) {
        ::ioctl(slave_.get(), TIOCNXCL);
    }
}

std::string Pty::read() {
    followClients();
    std::array<char, 4096> buffer{};
    const auto count = ::read(master_.get(), buffer.data(), buffer.size());
    return {buffer.data(), count > 0 ? static_cast<std::size_t>(count) : 0};
}

void Pty::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const auto count = ::write(master_.get(), bytes.data(), bytes.size());
        if (count <= 0) {
            return;
        }
        bytes.remove_prefix(static_cast<std::size_t>(count));
    }
}

} // namespace xcapsim::card
