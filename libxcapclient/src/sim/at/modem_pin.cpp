#include "sim/at/modem_pin.hpp"

#include "sim/pin.hpp"

#include <fmt/core.h>

namespace xcapclient::sim::at {
namespace {

constexpr Context::Duration unlockingPause{100};

} // namespace

ModemPinEntry::ModemPinEntry(Modem& modem, Route& session, const Context& context) : modem_(modem), session_(session) {
    const auto reply = modem.ask(expecting("+CRSM", fmt::format("AT+CRSM=176,{},0,0,10", ef::iccid.id)), context);
    if (const auto file = parseRestricted(reply); file && file->size() == 12) {
        iccid.assign(file->begin(), file->end() - 2);
    }
}

/// The card's own count comes first: that of a modem may be out of date.
std::optional<unsigned> ModemPinEntry::attemptsLeft(const Context& context) {
    const auto query = Command{.instruction = Instruction::VerifyPin, .p2 = reference}.encode();
    const auto response = parseApdu(modem_.ask(genericAccess(query), context), "+CSIM");
    if (const auto attempts = response ? attemptsFrom(statusOf(*response)) : std::nullopt) {
        return attempts;
    }
    const auto attempts = parsePinAttempts(modem_.ask(expecting("+CPINR", "AT+CPINR=\"SIM PIN\""), context));
    return attempts ? attempts : attemptsBySession(query, context);
}

std::optional<unsigned> ModemPinEntry::attemptsBySession(ByteView query, const Context& context) {
    std::optional<unsigned> attempts;
    try {
        if (session_.open(aidPrefix(Application::Usim), context)) {
            attempts = attemptsFrom(statusOf(session_.transmit(query, context)));
        }
    } catch (const PinNeeded&) {
        context.trace("at", "the modem does not say how many attempts are left");
    }
    session_.close(context);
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
