#pragma once

#include "sim/at/routes.hpp"
#include "sim/transport.hpp"

namespace xcapclient::sim::at {

/// +CPIN (TS 27.007 8.3), on a connected modem that waits for the PIN. The routes serve to count attempts.
class ModemPinEntry : public PinEntry {
public:
    ModemPinEntry(Modem& modem, Route& basic, Route& channel, const Context& context);

    std::optional<unsigned> attemptsLeft(const Context& context) override;
    bool verify(const Secret& pin, const Context& context) override;

private:
    std::optional<unsigned> askCard(Route& route, const Context& context);

    Modem& modem_;
    Route& basic_;
    Route& channel_;
};

} // namespace xcapclient::sim::at
