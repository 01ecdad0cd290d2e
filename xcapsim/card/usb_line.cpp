#include "card/usb_line.hpp"

#include "card/mbim_buffer.hpp"

#include <fmt/format.h>

#include <array>
#include <fcntl.h>
#include <sys/socket.h>
#include <system_error>

namespace xcapsim::card {
namespace {

/// Gives the kernel one end of a socket pair, at its first free port, and returns the other.
Descriptor attachToVhci() {
    constexpr const char* path = "/sys/devices/platform/vhci_hcd.0/attach";
    const Descriptor attach(::open(path, O_WRONLY | O_CLOEXEC));
    if (!attach) {
        throw std::system_error(errno, std::generic_category(),
                                fmt::format("--usb needs root and `modprobe vhci-hcd`: cannot open {}", path));
    }
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot make a socket pair");
    }
    Descriptor ours(ends[0]);
    const Descriptor theirs(ends[1]);
    for (int port = 0;; ++port) {
        // The device's id, and high speed.
        const auto request = fmt::format("{} {} 1 3", port, theirs.get());
        if (::write(attach.get(), request.data(), request.size()) > 0) {
            return ours;
        }
        if (errno != EBUSY) {
            throw std::system_error(errno, std::generic_category(), "vhci_hcd has no port for the modem");
        }
    }
}

} // namespace

UsbLine::UsbLine(std::shared_ptr<Gateway> gateway) : gateway_(std::move(gateway)), socket_(attachToVhci()) {}

UsbLine::~UsbLine() {
    ::shutdown(socket_.get(), SHUT_RDWR);
}

/// Each message is a transfer of its own, and so is a rest that a fault has cut short.
void UsbLine::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const std::size_t length = bytes.size() < 8 ? 0 : mbim::wordAt(toBytes(bytes.substr(0, 8)), 1);
        const auto message = bytes.substr(0, length == 0 ? bytes.size() : length);
        function_.respond(toBytes(message));
        bytes.remove_prefix(message.size());
    }
    flush();
}

std::vector<pollfd> UsbLine::watchedInBackground() const {
    auto watched = gateway_->watched();
    watched.push_back({socket_.get(), POLLIN, 0});
    return watched;
}

void UsbLine::serveBackground() {
    Bytes input(65536);
    if (const auto size = ::recv(socket_.get(), input.data(), input.size(), MSG_DONTWAIT); size > 0) {
        input.resize(static_cast<std::size_t>(size));
        function_.receive(input);
    } else if (size == 0 || errno != EAGAIN) {
        socket_ = Descriptor();
    }
    for (const auto& datagram : function_.takeDatagrams()) {
        gateway_->send(datagram);
    }
    for (const auto& datagram : gateway_->receive()) {
        function_.send(datagram);
    }
    flush();
}

/// This waits only for a thread of the kernel that does nothing but read.
void UsbLine::flush() {
    const auto output = function_.takeOutput();
    for (std::size_t done = 0; socket_ && done < output.size();) {
        if (const auto size = ::send(socket_.get(), &output[done], output.size() - done, MSG_NOSIGNAL); size >= 0) {
            done += static_cast<std::size_t>(size);
        } else if (errno != EINTR) {
            socket_ = Descriptor();
        }
    }
}

} // namespace xcapsim::card
