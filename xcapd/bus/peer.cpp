#include "bus/peer.hpp"

#include <algorithm>

namespace xcapd {
namespace {

std::optional<sdbus::Error> errorInReading(sdbus::Message& reply, const Peer::Reader& read) {
    const bus::ErrorName name("org.freedesktop.DBus.Error.InvalidSignature");
    try {
        if (read) {
            read(reply);
        }
        // sdbus-c++ throws at a value of another type, and sets a flag at a missing one.
        return reply ? std::nullopt : std::optional(sdbus::Error(name, "the reply lacks a value"));
    } catch (const sdbus::Error&) {
        return sdbus::Error(name, "the reply has the wrong type");
    } catch (const std::exception& error) {
        return sdbus::Error(name, error.what());
    }
}

} // namespace

Peer::Peer(sdbus::IConnection& connection, std::string name, const std::string& path, const char* interface)
    : name_(std::move(name)), interface_(interface),
      proxy_(sdbus::createProxy(connection, bus::ServiceName(name_), sdbus::ObjectPath(path))) {}

void Peer::call(const char* method, std::chrono::milliseconds timeout, const Writer& write, Reader read,
                const Done& done) {
    const auto answered = [read = std::move(read), done](sdbus::Message& reply, const sdbus::Error* error) {
        const auto unreadable = error == nullptr ? errorInReading(reply, read) : std::nullopt;
        done(unreadable ? &*unreadable : error);
    };
    // To sd-bus, zero means its default of 25 seconds.
    const std::chrono::microseconds limit = std::max(timeout, std::chrono::milliseconds(1));
    try {
        auto message = proxy_->createMethodCall(bus::InterfaceName(interface_), bus::MethodName(method));
        if (write) {
            write(message);
        }
        bus::send(*proxy_, message, answered, static_cast<std::uint64_t>(limit.count()));
    } catch (const sdbus::Error& error) {
        done(&error);
    }
}

} // namespace xcapd
