#include "modems/modem_service.hpp"

#include <fmt/format.h>

namespace xcapd {

ModemService::ModemService(sdbus::IConnection& connection, bus::Kind bus)
    : bus_(bus), service_(connection, name, path, name),
      driver_(connection, bus::driver, bus::driverPath, bus::driver) {}

void ModemService::call(const char* method, std::chrono::milliseconds timeout, const Peer::Writer& write,
                        Peer::Reader read, const Peer::Done& done) {
    const auto owner = std::make_shared<std::string>();
    const auto readWithOwner = [owner, read = std::move(read)](sdbus::Message& reply) {
        *owner = bus::textOf(reply.getSender());
        read(reply);
    };
    service_.call(method, timeout, write, readWithOwner, [this, owner, timeout, done](const sdbus::Error* error) {
        if (error != nullptr && error->getName() == "org.freedesktop.DBus.Error.ServiceUnknown") {
            const sdbus::Error missing(bus::ErrorName(notInstalled),
                                       bus_ == bus::Kind::System
                                           ? "xcap-modemd, which reaches the modems, is not installed; install it"
                                           : "xcap-modemd, which reaches the modems, is not installed on the session "
                                             "bus; use the system bus");
            done(&missing);
        } else if (error != nullptr || bus_ == bus::Kind::Session) {
            done(error);
        } else {
            requireRoot(*owner, timeout, done);
        }
    });
}

void ModemService::requireRoot(const std::string& owner, std::chrono::milliseconds timeout, const Peer::Done& done) {
    const auto user = std::make_shared<std::uint32_t>();
    driver_.call(
        "GetConnectionUnixUser", timeout, writing(owner), readingInto(user), [user, done](const sdbus::Error* error) {
            if (error != nullptr || *user == 0) {
                done(error);
                return;
            }
            const sdbus::Error stranger(
                bus::ErrorName(notRoot),
                fmt::format("{} belongs to user {}, and only root's is believed; check the bus policy", name, *user));
            done(&stranger);
        });
}

} // namespace xcapd
