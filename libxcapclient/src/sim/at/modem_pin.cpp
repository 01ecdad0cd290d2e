#include "sim/at/modem_pin.hpp"

#include "sim/pin.hpp"

#include <fmt/format.h>

namespace xcapclient::sim::at {
namespace {

constexpr Context::Duration unlockingPause{100};

} // namespace

ModemPinEntry::ModemPinEntry(Modem& modem, Route& basic, Route& channel, const Context& context)
    : modem_(modem), basic_(basic), channel_(channel) {
    const auto reply = modem.ask(expecting("+CRSM", fmt::format("AT+CRSM=176,{},0,0,10", ef::iccid.id)), context);
    if (const auto file = parseRestricted(reply); file && file->size() == 12) {
        iccid.assign(file->begin(), file->end() - 2);
    }
}

/// The card's own count comes first: that of a modem may be out of date.
std::optional<unsigned> ModemPinEntry::attemptsLeft(const Context& context) {
    if (const auto attempts = askCard(basic_, context)) {
        return attempts;
    }
    const auto attempts = parsePinAttempts(modem_.ask(expecting("+CPINR", "AT+CPINR=\"SIM PIN\""), context));
    return attempts ? attempts : askCard(channel_, context);
}

std::optional<unsigned> ModemPinEntry::askCard(Route& route, const Context& context) {
    std::optional<unsigned> attempts;
    try {
        // The basic channel is always open, and asking changes nothing on it.
        if (&route == &basic_ || route.open(aidPrefix(Application::Usim), context)) {
            ApduSession session(std::bind_front(&Route::transmit, &route), modem_.place());
            attempts =
                attemptsFrom(session.send({.instruction = Instruction::VerifyPin, .p2 = reference}, context).status);
        }
    } catch (const PinNeeded&) {
        context.trace("at", "the modem passes no APDU on this way while it is locked");
    } catch (const Interrupted& error) {
        context.trace("at", error.what());
    }
    route.close(context);
    return attempts;
}

bool ModemPinEntry::verify(const Secret& pin, const Context& context) {
    if (!modem_.ask({"AT+CPIN=", toSecret(fmt::format("\"{}\"", pin.reveal()))}, context).ok()) {
        return modem_.cardState(context) == Result::Ok; // somebody else may have been quicker
    }
    // The modem now reads the card; meanwhile it says that it is busy, or still that it is locked. The PIN was
    // right whatever comes of that, so waiting for the rest is left to the next connection.
    const auto patience = context.within(unlockingPause * 30);
    while (patience.remaining() > unlockingPause &&
           parseCardState(modem_.ask(expecting("+CPIN", "AT+CPIN?"), context)) == Result::PinNeeded) {
        context.pause(unlockingPause);
    }
    return true;
}

} // namespace xcapclient::sim::at
