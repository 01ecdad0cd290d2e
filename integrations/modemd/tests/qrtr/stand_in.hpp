#pragma once

#include <cstddef>
#include <memory>

namespace qrtr {

/// While it lives, this program's AF_QIPCRTR sockets lead to a name service and to xcapsim's QMI modem on node 0,
/// whatever the kernel has. Each is one end of a socket pair, and is answered within sendto(). For one thread.
class StandIn {
public:
    enum class Fault { None, LookupNeverEnds, NoUimService, NoCard, SendFails };

    StandIn();
    ~StandIn();

    void set(Fault fault);
    [[nodiscard]] std::size_t openSockets() const;
    [[nodiscard]] std::size_t openChannels() const;

    class Bus;

private:
    std::unique_ptr<Bus> bus_;
};

} // namespace qrtr
