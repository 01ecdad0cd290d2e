#pragma once

#include "link/bearers.hpp"
#include "remote.hpp"

namespace modemd {

/// What ModemManager says of a modem and of its active card.
struct ManagedModem {
    enum class Card : std::uint8_t { Usable, Absent, Locked, Faulty };

    std::string path;
    std::string equipment; ///< the IMEI
    std::string place;     ///< where it is plugged in
    std::string model;
    std::string mbimPort;
    std::string qmiPort;
    unsigned primarySlot = 0; ///< 0 where the modem has only one
    std::string simPath;
    Card card = Card::Absent;
    std::string cardToken;
    std::string homeOperator;

    /// From the properties of the interfaces Modem and Sim.
    void readModem(const remote::Properties& properties);
    void readSim(const remote::Properties& properties);

    [[nodiscard]] unsigned slot() const { return primarySlot == 0 ? 1 : primarySlot; }
    [[nodiscard]] std::string description() const;
    /// What to do where there is no way to the card.
    [[nodiscard]] std::string advice() const;
};

/// The data connections of that modem.
std::unique_ptr<Bearers> makeModemManagerBearers(const ManagedModem& modem);

/// Ends the bearers, sessions and pauses that a killed instance has left. It blocks, and does not throw.
void disconnectLeftoverBearers();

} // namespace modemd
