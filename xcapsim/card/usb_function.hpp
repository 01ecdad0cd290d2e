#pragma once

#include "card/ntb.hpp"
#include "card/usbip.hpp"

#include <deque>
#include <utility>

namespace xcapsim::card::usb {

/// The endpoints of an MBIM function, between a USB/IP stream and the modem's messages and packets.
class Function {
public:
    /// Takes bytes of the stream, in pieces of any size.
    void receive(const Bytes& input);
    /// Queues one MBIM message, or one packet, for the host.
    void respond(Bytes message);
    void send(const mbim::Datagram& datagram);

    /// What is now to be written to the stream.
    Bytes takeOutput();
    /// What the host has sent.
    bool hasCommands() const { return !commands_.empty(); }
    Bytes takeCommands() { return std::exchange(commands_, {}); }
    std::vector<mbim::Datagram> takeDatagrams() { return std::exchange(datagrams_, {}); }

private:
    void handle(const usbip::Command& command);
    /// Nothing where the request is stalled.
    std::optional<Bytes> control(const usbip::Command& transfer);
    /// False where the host has no transfer pending at that endpoint.
    bool complete(std::uint32_t endpoint, const Bytes& data);
    void write(const Bytes& bytes) { output_.insert(output_.end(), bytes.begin(), bytes.end()); }

    Bytes input_;
    Bytes output_;
    Bytes commands_;
    std::vector<mbim::Datagram> datagrams_;
    /// IN transfers, which wait until there is something to say.
    std::deque<usbip::Command> pending_;
    std::deque<Bytes> responses_;
    /// Whether the host has been told of the first response.
    bool announced_ = false;
    std::deque<Bytes> blocks_;
    std::uint16_t sequence_ = 0;
};

} // namespace xcapsim::card::usb
