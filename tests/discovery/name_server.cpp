#include "name_server.hpp"

#include <arpa/inet.h>
#include <array>
#include <sys/socket.h>

namespace discovery {
namespace {

/// RFC 1035 4.1.
std::string replyTo(const std::string& query, const NameServer::Lookup& lookup) {
    using namespace std::string_literals;
    std::string name;
    std::size_t at = 12;
    while (const auto length = static_cast<unsigned char>(query.at(at++))) {
        name += (name.empty() ? "" : ".") + query.substr(at, length);
        at += length;
    }
    const auto address = lookup(name);
    const bool answered = address && query.substr(at, 2) == "\0\1"s;
    auto reply = query.substr(0, 2) + (address ? "\x81\x80" : "\x81\x83") + "\0\1\0"s + (answered ? '\1' : '\0') +
                 "\0\0\0\0"s + query.substr(12, at + 4 - 12);
    if (answered) {
        const auto number = ::inet_addr(address->c_str());
        reply += "\xc0\x0c\0\1\0\1\0\0\0\x3c\0\4"s;
        reply.append(reinterpret_cast<const char*>(&number), sizeof number);
    }
    return reply;
}

} // namespace

NameServer::NameServer(const std::string& address, Lookup lookup)
    : lookup_(std::move(lookup)), socket_(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "socket") {
    const sockaddr_in local{.sin_family = AF_INET, .sin_port = htons(53), .sin_addr = {::inet_addr(address.c_str())}};
    harness::check(::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&local), sizeof local), "bind " + address);
    thread_ = std::thread([this] { serve(); });
}

NameServer::~NameServer() {
    ::shutdown(socket_.get(), SHUT_RDWR); // ends recvfrom()
    thread_.join();
}

void NameServer::serve() const {
    std::array<char, 1500> query{};
    while (true) {
        sockaddr_in from{};
        auto* peer = reinterpret_cast<sockaddr*>(&from);
        socklen_t size = sizeof from;
        const auto length = ::recvfrom(socket_.get(), query.data(), query.size(), 0, peer, &size);
        if (length <= 0) {
            return;
        }
        const auto reply = replyTo({query.data(), static_cast<std::size_t>(length)}, lookup_);
        ::sendto(socket_.get(), reply.data(), reply.size(), 0, peer, size);
    }
}

} // namespace discovery
