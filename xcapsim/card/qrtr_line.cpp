#include "card/qrtr_line.hpp"

#include "card/mbim_buffer.hpp"
#include "card/qmi_message.hpp"

#include <nlohmann/json.hpp>

#include <sys/socket.h>
#include <system_error>

#include <linux/qrtr.h>

namespace xcapsim::card {
namespace {

constexpr auto qrtrService = static_cast<std::uint8_t>(qmi::Service::Uim);
/// Marker, length, flags, service and client.
constexpr std::size_t qmuxHeaderSize = 6;
/// 0 is no client, and 255 all of them.
constexpr std::size_t clientNumbers = 254;

} // namespace

QrtrLine::QrtrLine(bool publish, Observer& observer)
    : observer_(observer), socket_(::socket(AF_QIPCRTR, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_qrtr local{};
    socklen_t size = sizeof local;
    if (!socket_ || ::getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&local), &size) != 0) {
        throw std::system_error(errno, std::generic_category(),
                                "--qrtr needs `modprobe qrtr`: cannot open an AF_QIPCRTR socket");
    }
    // Version 1 of instance 0. The name service fills in the node and the port.
    const auto announcement = toText(mbim::words({QRTR_TYPE_NEW_SERVER, qrtrService, 1, 0, 0}));
    if (publish && !sendTo({local.sq_node, QRTR_PORT_CTRL}, announcement)) {
        throw std::system_error(errno, std::generic_category(), "cannot publish the UIM service on QRTR");
    }
}

std::string QrtrLine::read() {
    Bytes datagram(0xFFFF - qmuxHeaderSize);
    sockaddr_qrtr from{};
    socklen_t fromSize = sizeof from;
    const auto size =
        ::recvfrom(socket_.get(), datagram.data(), datagram.size(), 0, reinterpret_cast<sockaddr*>(&from), &fromSize);
    if (size <= 0) {
        return {};
    }
    datagram.resize(static_cast<std::size_t>(size));
    if (from.sq_port == QRTR_PORT_CTRL) {
        if (datagram.size() >= 12 && mbim::wordAt(datagram, 0) == QRTR_TYPE_DEL_CLIENT) {
            forget({mbim::wordAt(datagram, 1), mbim::wordAt(datagram, 2)});
        }
        return {};
    }
    const auto client = clientOf({from.sq_node, from.sq_port});
    const auto length = littleEndian(qmuxHeaderSize - 1 + datagram.size(), 2);
    return client ? toText(concat({{0x01}, length, {0x00, qrtrService, *client}, datagram})) : "";
}

void QrtrLine::write(std::string_view bytes) {
    while (bytes.size() > qmuxHeaderSize) {
        const auto header = toBytes(bytes.substr(0, qmuxHeaderSize));
        const auto frame = bytes.substr(0, 1 + static_cast<std::size_t>(fromLittleEndian(slice(header, 1, 2))));
        if (const auto client = clients_.find(header.back());
            client != clients_.end() && frame.size() > header.size()) {
            sendTo(client->second, frame.substr(header.size()));
        }
        bytes.remove_prefix(frame.size());
    }
}

void QrtrLine::describe(Json& state) const {
    state["clients"] = clients_.size();
}

bool QrtrLine::sendTo(Peer peer, std::string_view datagram) const {
    const sockaddr_qrtr to{AF_QIPCRTR, peer.first, peer.second};
    const auto* address = reinterpret_cast<const sockaddr*>(&to);
    return ::sendto(socket_.get(), datagram.data(), datagram.size(), 0, address, sizeof to) >= 0;
}

std::optional<std::uint8_t> QrtrLine::clientOf(Peer peer) {
    for (const auto& [client, itsPeer] : clients_) {
        if (itsPeer == peer) {
            return client;
        }
    }
    if (clients_.size() == clientNumbers) {
        return std::nullopt;
    }
    do {
        lastClient_ = static_cast<std::uint8_t>(lastClient_ % clientNumbers + 1);
    } while (!clients_.emplace(lastClient_, peer).second);
    observer_.event({{"event", "client-allocated"}, {"client", lastClient_}});
    return lastClient_;
}

void QrtrLine::forget(Peer peer) {
    for (const auto& [client, itsPeer] : std::map(clients_)) {
        if (itsPeer == peer) {
            clients_.erase(client);
            observer_.event({{"event", "client-released"}, {"client", client}});
        }
    }
}

} // namespace xcapsim::card
