#pragma once

#include "card/port.hpp"
#include "card/slot.hpp"
#include "common/descriptor.hpp"

#include <chrono>
#include <memory>
#include <netdb.h>

namespace xcapsim::card {

/// The card in vsmartcard's virtual reader, which listens for it. It connects again whenever the reader is not there.
class VpcdPort : public Port {
public:
    /// Throws UsageError for an address that is not HOST:PORT.
    VpcdPort(const std::string& address, Slot& slot, Observer& observer);

    std::vector<pollfd> watched() const override;
    int timeoutMs() const override;
    void serve() override;

private:
    void startConnecting();
    void finishConnecting();
    void disconnect();
    void receive();
    void handle(const Bytes& message);
    void send(const Bytes& payload);

    Slot& slot_;
    Observer& observer_;
    std::unique_ptr<addrinfo, void (*)(addrinfo*)> addresses_{nullptr, freeaddrinfo};
    const addrinfo* address_ = nullptr;
    Descriptor socket_;
    std::size_t knownRestarts_ = 0;
    bool connected_ = false;
    bool announced_ = false;
    std::chrono::steady_clock::time_point nextAttempt_;
    Bytes received_;
};

} // namespace xcapsim::card
