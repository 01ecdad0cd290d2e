#pragma once

#include "slot.hpp"

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

/// What the ways to a card have in common.
namespace modemd {

constexpr std::chrono::seconds cardTimeout{10};
/// For giving things back, and for questions that a modem need not answer.
constexpr std::chrono::seconds briefTimeout{3};

Failure malformedAnswer();
Failure emptySlot();
Failure lockedCard();
Failure noFreeChannel();
Failure noSuchApplication();
Failure nothingOpen();
/// For a refusal that names no cause.
Failure refusedOpen(const std::string& refusal);

/// The modem lacks this way to the card. Another one may work.
class NoWay : public Failure {
public:
    explicit NoWay(const std::string& message) : Failure(message) {}
};

/// The modem has refused to open an application, and neither it nor the card's list says why. makeFirstWay() finds out
/// whether that is down to the application, or the modem opens nothing.
class OpenRefused : public NoWay {
public:
    OpenRefused(const std::string& status, bool notFound) : NoWay(refusedOpen(status).what()), notFound_(notFound) {}
    /// What the refusal means from a modem that opens other applications.
    [[nodiscard]] Failure ofThisApplication() const { return notFound_ ? noSuchApplication() : Failure(what()); }

private:
    bool notFound_;
};

/// Not a fault: the caller is to reach the card with ApduCard::command().
class UseCommands : public Failure {
public:
    UseCommands() : Failure(Kind::UseCommands, "the card is reached with AT commands") {}
};

class NoAnswer : public Failure {
public:
    NoAnswer() : Failure("the modem does not answer; if that lasts, reset it") {}
};

/// Many modems name no cause for a missing ISIM, so the card's list of applications, if there is one, must tell.
void throwIfUnlisted(const Bytes& prefix, std::span<const Bytes> listed);

/// The start of every USIM's AID (TS 101 220 annex E).
Bytes usimAid();
bool isUsim(const Bytes& aid);

/// TS 102 221 10.1.1: the basic channel is 0, and the others are 1 to 19.
constexpr bool isLogicalChannel(unsigned number) {
    return number >= 1 && number <= 19;
}

/// READ BINARY and SELECT, which do no harm if the card gets them twice.
bool isRepeatable(const Bytes& apdu);
/// Sets the channel in CLA (TS 102 221 10.1.1).
Bytes withChannel(Bytes apdu, unsigned channel);
/// Throws unless the response ends with a status word (ISO 7816-4 5.6).
Bytes checkedResponse(Bytes response);
/// The first of `listed` that starts with `prefix`, or else `prefix`. Some modems select only by a whole AID.
Bytes wholeAid(const Bytes& prefix, std::span<const Bytes> listed);

/// Sixteen hex digits that stand for `text` in a path or a token.
std::string shortDigest(std::string_view text);

} // namespace modemd
