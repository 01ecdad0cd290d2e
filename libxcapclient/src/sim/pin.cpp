#include "sim/pin.hpp"

#include "sim/formats.hpp"
#include "sim/subscriber.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::sim {
namespace {

Locked lockedCard(std::string_view place, std::string_view text) {
    return Locked(fmt::format("{}: the card is locked: {}", place, text));
}

std::string attemptsNote(std::optional<unsigned> attempts) {
    return attempts ? fmt::format(" (attempts left: {})", *attempts) : "";
}

} // namespace

CardPinEntry::CardPinEntry(ApduSession& session, Bytes cardIccid, const Context& context) : session_(session) {
    iccid = std::move(cardIccid);
    reference = parsePinReference(session.send(selectById(currentApplication), context).data).value_or(reference);
}

std::optional<unsigned> CardPinEntry::attemptsLeft(const Context& context) {
    return attemptsFrom(session_.send({.instruction = Instruction::VerifyPin, .p2 = reference}, context).status);
}

bool CardPinEntry::verify(const Secret& pin, const Context& context) {
    Command command{.instruction = Instruction::VerifyPin, .p2 = reference, .data = Bytes(8, 0xFF)};
    std::ranges::copy(asBytes(pin.reveal()), command.data.begin());
    return session_.send(command, context).ok();
}

std::optional<unsigned> attemptsFrom(Status status) {
    const auto word = static_cast<unsigned>(status);
    if ((word & 0xFFF0U) == 0x63C0) {
        return word & 0x0FU;
    }
    return status == Status::PinBlocked ? std::optional(0U) : std::nullopt;
}

PinKeeper::PinKeeper(const Config& config)
    : pin_(config.pin), marks_(config.stateDirectory, config.lineName, config.warn) {}

void PinKeeper::present(PinEntry& entry, std::string_view place, const Context& context) {
    const auto attempts = entry.attemptsLeft(context);
    if (attempts == 0U) {
        throw lockedCard(place, "its PIN is blocked; unblock it with the PUK in a phone or a modem manager");
    }
    if (pin_.empty()) {
        throw lockedCard(place, "it asks for a PIN, and none is configured; set pin or pin-file");
    }
    if (attempts == 1U) {
        throw lockedCard(place, "only one attempt is left, so the PIN is not sent; enter it by hand once");
    }
    const PinMarks::Key key{entry.iccid.empty() ? std::string(PinMarks::anyCard) : fingerprint(entry.iccid),
                            entry.reference};
    if (const auto needed = marks_.find(key); needed && (!attempts || *attempts < *needed)) {
        throw lockedCard(place, fmt::format("it refused the PIN before, so that is not sent again{}; correct pin, "
                                            "then run xcapctl reset",
                                            attemptsNote(attempts)));
    }

    // Marked before it is sent: after a crash or a lost answer, nobody knows whether it was refused.
    context.throwIfCancelled();
    const auto allAttempts = std::max(attempts.value_or(0), PinMarks::usualAttempts);
    if (!marks_.set(key, allAttempts) && attempts != allAttempts) {
        marks_.erase(key);
        throw lockedCard(place, fmt::format("a refusal could not be stored, so the PIN is sent only with all attempts "
                                            "left{}; make state-dir writable, or enter the PIN by hand once",
                                            attemptsNote(attempts)));
    }
    if (entry.verify(pin_, context)) {
        marks_.erase(key);
        return;
    }
    const auto remaining = entry.attemptsLeft(context);
    if (remaining && *remaining >= allAttempts) {
        // A count that a refusal does not lower cannot show that the attempts are back.
        marks_.set(key, *remaining + 1);
    }
    throw lockedCard(place,
                     fmt::format("it refused the PIN{}; correct pin, then run xcapctl reset", attemptsNote(remaining)));
}

} // namespace xcapclient::sim
