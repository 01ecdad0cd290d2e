#include "card/socket_line.hpp"

#include "common/error.hpp"
#include "common/listener.hpp"

#include <array>
#include <cerrno>
#include <sys/socket.h>
#include <sys/un.h>
#include <system_error>

namespace xcapsim::card {
namespace {

Descriptor listenAtPath(const std::string& path) {
    sockaddr_un address{.sun_family = AF_UNIX};
    if (path.size() >= sizeof address.sun_path) {
        throw UsageError("the path of a socket can have 107 bytes at most: " + path);
    }
    path.copy(address.sun_path, path.size());
    Descriptor listener(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (::bind(listener.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 ||
        ::listen(listener.get(), SOMAXCONN) != 0) {
        const int error = errno;
        throw std::system_error(error, std::generic_category(), "cannot listen on " + path);
    }
    return listener;
}

} // namespace

SocketLine::SocketLine(const std::string& address) {
    if (address.find('/') != std::string::npos) {
        listener_ = listenAtPath(address);
        path_ = address;
        return;
    }
    auto endpoint = Endpoint::parse(address);
    if (endpoint.port == 0) {
        throw UsageError("--at-listen needs a port other than 0");
    }
    listener_ = Descriptor(listenOn(endpoint));
}

SocketLine::~SocketLine() {
    if (!path_.empty()) {
        ::unlink(path_.c_str());
    }
}

std::string SocketLine::read() {
    if (!host_) {
        host_ = Descriptor(::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
        return {};
    }
    std::array<char, 4096> buffer{};
    const auto count = ::read(host_.get(), buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EAGAIN)) {
        host_ = Descriptor();
    }
    return {buffer.data(), count > 0 ? static_cast<std::size_t>(count) : 0};
}

void SocketLine::write(std::string_view bytes) {
    if (host_ && !bytes.empty()) {
        ::send(host_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    }
}

} // namespace xcapsim::card
