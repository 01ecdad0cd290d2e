#include "card/vpcd_port.hpp"

#include "common/endpoint.hpp"
#include "common/error.hpp"

#include <cstring>
#include <fmt/format.h>
#include <netinet/tcp.h>

namespace xcapsim::card {
namespace {

constexpr std::chrono::milliseconds retryInterval{25};
constexpr std::uint8_t vpcdSendAtr = 4;

void enableTcpOption(const Descriptor& socket, int option) {
    const int on = 1;
    ::setsockopt(socket.get(), IPPROTO_TCP, option, &on, sizeof on);
}

/// vpcd's usual port is an ephemeral one, so a connection that is retried often enough can end up at itself.
bool hasOtherPeer(const Descriptor& socket) {
    sockaddr_storage own{};
    sockaddr_storage peer{};
    socklen_t length = sizeof own;
    return ::getsockname(socket.get(), reinterpret_cast<sockaddr*>(&own), &length) == 0 &&
           ::getpeername(socket.get(), reinterpret_cast<sockaddr*>(&peer), &length) == 0 &&
           std::memcmp(&own, &peer, length) != 0;
}

} // namespace

VpcdPort::VpcdPort(const std::string& address, Slot& slot, Observer& observer) : slot_(slot), observer_(observer) {
    const auto [host, port] = Endpoint::parse(address);
    if (port == 0) {
        throw UsageError(fmt::format("--vpcd takes HOST:PORT, such as 127.0.0.1:35963, not '{}'", address));
    }
    const addrinfo hints{.ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = ::getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found); error != 0) {
        throw UsageError(fmt::format("cannot find the virtual reader's host {}: {}", host, ::gai_strerror(error)));
    }
    addresses_.reset(found);
}

std::vector<pollfd> VpcdPort::watched() const {
    return {{socket_.get(), static_cast<short>(connected_ ? POLLIN : POLLOUT), 0}};
}

int VpcdPort::timeoutMs() const {
    return socket_ || !slot_.present() ? -1 : static_cast<int>(retryInterval.count());
}

void VpcdPort::serve() {
    // The only thing that a card can tell this reader is that it has gone.
    if (std::exchange(knownRestarts_, slot_.restarts()) != slot_.restarts()) {
        disconnect();
    }
    if (!slot_.present()) {
        return;
    }
    if (!socket_ && std::chrono::steady_clock::now() >= nextAttempt_) {
        startConnecting();
    }
    if (socket_ && !connected_) {
        finishConnecting();
    }
    if (connected_) {
        receive();
    }
}

void VpcdPort::startConnecting() {
    address_ = address_ != nullptr && address_->ai_next != nullptr ? address_->ai_next : addresses_.get();
    socket_ = Descriptor(::socket(address_->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (::connect(socket_.get(), address_->ai_addr, address_->ai_addrlen) != 0 && errno != EINPROGRESS) {
        disconnect();
    }
}

void VpcdPort::finishConnecting() {
    if (::poll(watched().data(), 1, 0) <= 0) {
        return;
    }
    if (!hasOtherPeer(socket_)) {
        disconnect();
        return;
    }
    connected_ = true;
    enableTcpOption(socket_, TCP_NODELAY);
    if (!std::exchange(announced_, true)) {
        observer_.ready();
    }
}

void VpcdPort::disconnect() {
    socket_ = Descriptor();
    connected_ = false;
    nextAttempt_ = std::chrono::steady_clock::now() + retryInterval;
    received_.clear();
    slot_.card().reset();
}

/// A message is a length of two bytes and a payload.
void VpcdPort::receive() {
    // vpcd writes the two separately, and holds the payload back until the length is acknowledged.
    enableTcpOption(socket_, TCP_QUICKACK);
    std::array<std::uint8_t, 4096> buffer{};
    const auto count = ::recv(socket_.get(), buffer.data(), buffer.size(), 0);
    if (count <= 0) {
        if (count == 0 || errno != EAGAIN) {
            disconnect();
        }
        return;
    }
    received_.insert(received_.end(), buffer.begin(), buffer.begin() + count);
    while (received_.size() >= 2) {
        const auto end = 2 + fromBigEndian(slice(received_, 0, 2));
        if (received_.size() < end) {
            return;
        }
        const auto message = slice(received_, 2, end - 2);
        received_ = slice(received_, end, received_.size() - end);
        handle(message);
    }
}

void VpcdPort::handle(const Bytes& message) {
    if (message.size() != 1) {
        const auto response = slot_.transmit(message);
        // A reset in the middle of a command is one that the reader does not notice.
        knownRestarts_ = slot_.restarts();
        if (response) {
            send(response->encode());
        } else {
            disconnect();
        }
    } else if (message[0] == vpcdSendAtr) {
        // pcscd asks for this all the time, to see whether the card is still in.
        send(slot_.card().answerToReset());
    } else {
        // Power off, power on or reset. None is answered.
        slot_.card().reset();
    }
}

void VpcdPort::send(const Bytes& payload) {
    const auto message = concat({bigEndian(payload.size(), 2), payload});
    if (::send(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(message.size())) {
        disconnect();
    }
}

} // namespace xcapsim::card
