#pragma once

#include "card/line.hpp"
#include "card/observer.hpp"
#include "common/descriptor.hpp"

#include <map>

namespace xcapsim::card {

/// Publishes the UIM service on the local node of Qualcomm's IPC router. A datagram there is a QMI message without
/// the QMUX header, and a peer's port stands for the client, so this adds and removes that header.
class QrtrLine : public Line {
public:
    /// Throws std::system_error.
    QrtrLine(bool publish, Observer& observer);

    std::vector<pollfd> watched() const override { return {{socket_.get(), POLLIN, 0}}; }
    std::string read() override;
    void write(std::string_view bytes) override;
    bool serial() const override { return false; }
    void describe(Json& state) const override;

private:
    /// Node and port.
    using Peer = std::pair<std::uint32_t, std::uint32_t>;

    bool sendTo(Peer peer, std::string_view datagram) const;
    /// Nothing where all numbers are taken.
    std::optional<std::uint8_t> clientOf(Peer peer);
    void forget(Peer peer);

    Observer& observer_;
    Descriptor socket_;
    std::map<std::uint8_t, Peer> clients_;
    std::uint8_t lastClient_ = 0;
};

} // namespace xcapsim::card
