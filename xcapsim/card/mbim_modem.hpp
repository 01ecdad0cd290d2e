#pragma once

#include "card/channels.hpp"
#include "card/device.hpp"
#include "card/mbim_connect.hpp"
#include "card/qmi_modem.hpp"

namespace xcapsim::card::mbim {

/// The control channel of an MBIM function (MBIM 1.0 clause 9).
class Function : public Device {
public:
    Function(Slot& slot, PacketNetwork& network, Switches& switches, Observer& observer)
        : Device(switches), slot_(slot), network_(network), observer_(observer), channels_(slot, switches, observer),
          connect_(slot, channels_.terminal(), network, switches), qmi_(slot, network, switches, observer) {}
    /// The connections end with the modem.
    ~Function() override { network_.drop(); }

    std::string receive(std::string_view input) override;

private:
    std::string handle(const Bytes& message);
    std::string collect(const Bytes& fragment);
    std::string answer(const Request& request);
    Answer execute(const Request& request);
    std::string unasked();
    std::string fragments(std::uint32_t type, std::uint32_t transaction, const Bytes& body) const;

    Slot& slot_;
    PacketNetwork& network_;
    Observer& observer_;
    Channels channels_;
    BasicConnect connect_;
    qmi::Multiplexer qmi_;
    Bytes input_;
    /// The host's MaxControlTransfer, while the function is open.
    std::optional<std::size_t> maxTransfer_;
    /// The command whose fragments are arriving.
    struct Partial {
        std::uint32_t transaction = 0;
        std::uint32_t nextFragment = 0;
        Bytes body;
    } partial_;
    /// Kept waiting by the fault `hold-connect`.
    std::vector<Request> held_;
};

} // namespace xcapsim::card::mbim
