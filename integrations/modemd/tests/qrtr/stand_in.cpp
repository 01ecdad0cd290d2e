#include "stand_in.hpp"

#include "card/qmi_modem.hpp"
#include "card/run.hpp"

#include <array>
#include <cerrno>
#include <cstring>
#include <dlfcn.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/qrtr.h>

namespace qrtr {
namespace {

using namespace xcapsim;

constexpr unsigned modemNode = 0;
constexpr unsigned localNode = 1;
constexpr unsigned uimPort = 7;
constexpr std::uint8_t dmsService = 2;
constexpr std::uint8_t uimService = 11;

thread_local StandIn::Bus* current = nullptr;

ino_t inodeOf(int descriptor) {
    struct stat status {};
    return ::fstat(descriptor, &status) == 0 ? status.st_ino : 0;
}

template <typename Function>
Function* libc(const char* name) {
    return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

void giveAddress(unsigned node, unsigned port, void* address, socklen_t* size) {
    const sockaddr_qrtr given{AF_QIPCRTR, node, port};
    std::memcpy(address, &given, std::min<std::size_t>(*size, sizeof given));
    *size = sizeof given;
}

/// With nothing but zeros, it ends the list.
Bytes newServer(unsigned service, unsigned version, unsigned port) {
    return concat({littleEndian(QRTR_TYPE_NEW_SERVER, 4), littleEndian(service, 4), littleEndian(version, 4),
                   littleEndian(modemNode, 4), littleEndian(port, 4)});
}

} // namespace

class StandIn::Bus {
public:
    int open() {
        forgetClosed();
        std::array<int, 2> ends{};
        if (::socketpair(AF_UNIX, SOCK_DGRAM, 0, ends.data()) != 0) {
            return -1;
        }
        sockets_[ends[0]] = {inodeOf(ends[0]), ends[1]};
        return ends[0];
    }

    static bool has(int descriptor) {
        return current != nullptr && current->sockets_.contains(descriptor) &&
               current->sockets_[descriptor].inode == inodeOf(descriptor);
    }

    /// Returns how many are left.
    std::size_t forgetClosed() {
        std::erase_if(sockets_, [this](const auto& entry) {
            const auto& [descriptor, socket] = entry;
            const bool closed = socket.inode != inodeOf(descriptor);
            if (closed) {
                ::close(socket.peer);
                if (socket.client != 0) {
                    ask(0, 0, concat({hex("000123000500010200"), {uimService, socket.client}})); // Release CID
                }
            }
            return closed;
        });
        return sockets_.size();
    }

    /// False where the modem cannot be reached.
    bool send(int descriptor, const sockaddr_qrtr& address, const Bytes& datagram) {
        auto& socket = sockets_.at(descriptor);
        const auto reply = [&socket](const Bytes& bytes) { ::send(socket.peer, bytes.data(), bytes.size(), 0); };
        if (address.sq_node == localNode && address.sq_port == QRTR_PORT_CTRL) {
            reply(newServer(dmsService, 1, uimPort + 1));
            if (fault != Fault::NoUimService) {
                reply(newServer(uimService, 1, uimPort));
            }
            if (fault != Fault::LookupNeverEnds) {
                reply(newServer(0, 0, 0));
            }
            return true;
        }
        if (address.sq_node != modemNode || address.sq_port != uimPort || fault == Fault::SendFails) {
            return false;
        }
        if (socket.client == 0) {
            socket.client = ask(0, 0, concat({hex("000122000400010100"), {uimService}})).at(10); // Allocate CID
        }
        reply(ask(uimService, socket.client, datagram));
        return true;
    }

    Fault fault = Fault::None;
    Switches switches{cardSwitches()};
    card::Observer observer;
    card::Slot slot{{defaultSubscriber()}, switches, observer};

private:
    struct Socket {
        ino_t inode = 0;
        int peer = -1;
        std::uint8_t client = 0;
    };

    /// A datagram is a QMI message without the QMUX header.
    Bytes ask(std::uint8_t service, std::uint8_t client, const Bytes& message) {
        const auto frame = concat({{0x01}, littleEndian(message.size() + 5, 2), {0x00, service, client}, message});
        return toBytes(modem_.receive(toText(frame)).substr(6));
    }

    card::qmi::Multiplexer modem_{slot, switches, observer};
    std::map<int, Socket> sockets_;
};

StandIn::StandIn() : bus_(std::make_unique<Bus>()) {
    current = bus_.get();
}

StandIn::~StandIn() {
    bus_->forgetClosed();
    current = nullptr;
}

void StandIn::set(Fault fault) {
    bus_->fault = fault;
    if (fault == Fault::NoCard) {
        bus_->slot.remove();
    } else if (!bus_->slot.present()) {
        bus_->slot.insert();
    }
}

std::size_t StandIn::openSockets() const {
    return bus_->forgetClosed();
}

std::size_t StandIn::openChannels() const {
    return bus_->slot.card().openChannels();
}

} // namespace qrtr

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
#pragma GCC visibility push(default)
extern "C" {

int socket(int family, int type, int protocol) noexcept {
    return family == AF_QIPCRTR && qrtr::current != nullptr
               ? qrtr::current->open()
               : qrtr::libc<decltype(socket)>("socket")(family, type, protocol);
}

int getsockname(int descriptor, sockaddr* address, socklen_t* size) noexcept {
    if (!qrtr::StandIn::Bus::has(descriptor)) {
        return qrtr::libc<decltype(getsockname)>("getsockname")(descriptor, address, size);
    }
    qrtr::giveAddress(qrtr::localNode, 0, address, size);
    return 0;
}

ssize_t sendto(int descriptor, const void* data, size_t size, int flags, const sockaddr* address, socklen_t length) {
    if (!qrtr::StandIn::Bus::has(descriptor)) {
        return qrtr::libc<decltype(sendto)>("sendto")(descriptor, data, size, flags, address, length);
    }
    const auto* bytes = static_cast<const std::uint8_t*>(data);
    if (!qrtr::current->send(descriptor, *reinterpret_cast<const sockaddr_qrtr*>(address), {bytes, bytes + size})) {
        errno = ECONNRESET;
        return -1;
    }
    return static_cast<ssize_t>(size);
}

/// libqrtr-glib asks only for the sender of a service's datagrams.
ssize_t recvmsg(int descriptor, msghdr* message, int flags) {
    const auto room = message->msg_namelen;
    const auto size = qrtr::libc<decltype(recvmsg)>("recvmsg")(descriptor, message, flags);
    if (size >= 0 && message->msg_name != nullptr && qrtr::StandIn::Bus::has(descriptor)) {
        message->msg_namelen = room;
        qrtr::giveAddress(qrtr::modemNode, qrtr::uimPort, message->msg_name, &message->msg_namelen);
    }
    return size;
}
}
#pragma GCC visibility pop
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
