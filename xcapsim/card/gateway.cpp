#include "card/gateway.hpp"

#include "card/ip_packet.hpp"

#include <nlohmann/json.hpp>

namespace xcapsim::card {

Gateway::Gateway(const PacketNetwork& network, Observer& observer) : network_(network), observer_(observer) {
    for (const auto& apn : network.accepted()) {
        if (const auto name = toLower(apn.name); !links_.contains(name)) {
            links_.emplace(name, Link{Tun("apn-" + name)});
        }
    }
}

std::vector<pollfd> Gateway::watched() const {
    std::vector<pollfd> watched;
    watched.reserve(links_.size());
    for (const auto& entry : links_) {
        watched.push_back({entry.second.tun.fd(), POLLIN, 0});
    }
    return watched;
}

void Gateway::send(const mbim::Datagram& datagram) {
    const auto addresses = addressesOf(datagram.packet);
    if (!addresses) {
        return;
    }
    const auto found = network_.connections().find(datagram.session);
    const auto* apn = found == network_.connections().end() ? nullptr : &found->second;
    if (apn != nullptr && owns(*apn, addresses->source)) {
        auto& link = links_.at(toLower(apn->name));
        link.lastSender = datagram.session;
        link.tun.write(datagram.packet);
    } else if (!staysOnLink(addresses->source)) {
        observer_.event({{"event", "stray-packet"},
                         {"session", datagram.session},
                         {"apn", apn != nullptr ? Json(apn->name) : Json()},
                         {"source", addressText(addresses->source)},
                         {"destination", addressText(addresses->destination)}});
    } else if (apn != nullptr && apn->hasIpv6() && isRouterSolicitation(datagram.packet)) {
        downlink_.push_back({datagram.session, routerAdvertisement(addressBytes(apn->prefix()))});
    }
}

std::vector<mbim::Datagram> Gateway::receive() {
    // So that a flood leaves time for the rest.
    constexpr int burst = 64;
    for (auto& [apn, link] : links_) {
        std::optional<Bytes> packet;
        for (int count = 0; count < burst && (packet = link.tun.read()); ++count) {
            const auto addresses = addressesOf(*packet);
            if (const auto session = addresses ? sessionFor(apn, addresses->destination) : std::nullopt) {
                downlink_.push_back({static_cast<std::uint8_t>(*session), std::move(*packet)});
            }
        }
    }
    return std::exchange(downlink_, {});
}

std::optional<std::uint32_t> Gateway::sessionFor(const std::string& apn, const Bytes& destination) const {
    std::optional<std::uint32_t> chosen;
    for (const auto& [session, connection] : network_.connections()) {
        if (sameIgnoringCase(connection.name, apn) && owns(connection, destination) &&
            (!chosen || session == links_.at(apn).lastSender)) {
            chosen = session;
        }
    }
    return chosen;
}

} // namespace xcapsim::card
