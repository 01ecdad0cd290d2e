#pragma once

#include "base/bytes.hpp"

/// What a modem says (ITU-T V.250 5.7, TS 27.007). Pure; any text is safe input.
namespace xcapclient::sim::at {

/// The final result code, with the +CME ERROR values (TS 27.007 9.2.1) that call for different action.
enum class Result { Ok, Error, NoCard, PinNeeded, PukNeeded, CardFailure, CardBusy, MemoryFull };

struct Reply {
    std::vector<Secret> lines; ///< they may hold keys; unsolicited ones are among them
    Result result = Result::Ok;
    std::string resultLine;

    [[nodiscard]] bool ok() const { return result == Result::Ok; }
    /// What follows "NAME:" in the last such line.
    [[nodiscard]] std::optional<std::string_view> value(std::string_view name) const;
};

/// No value for a line that does not end a reply.
std::optional<Result> parseResult(std::string_view line);

/// The response APDU in a +CSIM or +CGLA line (TS 27.007 8.17, 8.43).
std::optional<Bytes> parseApdu(const Reply& reply, std::string_view name);

/// A +CRSM line (8.18) as a response APDU.
std::optional<Bytes> parseRestricted(const Reply& reply);

/// The answer to +CCHO (8.45), with or without its name. It is opaque, and hex digits on some modems.
std::optional<std::string> parseSessionId(const Reply& reply);

/// The attempts left for the SIM PIN, from +CPINR (8.65).
std::optional<unsigned> parsePinAttempts(const Reply& reply);

/// The state of the card, from the answer to +CPIN? (8.3). Error where the modem does not say.
Result parseCardState(const Reply& reply);

/// A line from the modem, without anything that could be a key or a PIN.
std::string masked(std::string_view line);

} // namespace xcapclient::sim::at
