#pragma once

#include "card/device.hpp"
#include "card/packet_network.hpp"
#include "card/qmi_uim.hpp"

#include <set>

namespace xcapsim::card::qmi {

/// Who hands out the numbers of clients. QRTR has no control service.
enum class ClientsBy { ControlService, Line };

/// A QMI control port: QMUX frames, the control service that hands out clients, UIM, and the profiles of WDS.
class Multiplexer : public Device {
public:
    Multiplexer(Slot& slot, const PacketNetwork& network, Switches& switches, Observer& observer,
                ClientsBy clientsBy = ClientsBy::ControlService)
        : Device(switches), network_(network), observer_(observer), clientsBy_(clientsBy),
          channels_(slot, switches, observer), uim_(slot, channels_, switches) {}

    std::string receive(std::string_view input) override;
    void describe(Json& state) const override;

private:
    std::string answer(const Request& request);
    Answer execute(const Request& request);
    Answer control(const Request& request);
    Answer allocate(const Request& request);
    Answer profileSettings(const Request& request) const;
    void releaseAll();
    void release(std::uint8_t client);

    const PacketNetwork& network_;
    Observer& observer_;
    ClientsBy clientsBy_;
    Channels channels_;
    Uim uim_;
    Bytes input_;
    std::set<std::uint8_t> clients_;
    std::uint8_t lastClient_ = 0;
};

} // namespace xcapsim::card::qmi
