#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Targets and identities: what users type, how it is written, and when two spellings mean the same party.
namespace xcapclient::simservs {

enum class NumberStyle { Tel, Sip };

/// A URI or a telephone number, as a user gave it.
class Address {
public:
    /// Throws InvalidArgs. `role` names the text in the message, such as "target".
    static Address parse(std::string_view typed, std::string_view role);

    [[nodiscard]] bool isNumber() const { return isNumber_; }

    /// A URI as it was given; a number as TS 23.003 13.4 spells it. Throws InvalidArgs if that needs a home domain
    /// and there is none.
    [[nodiscard]] std::string uri(NumberStyle style, std::string_view homeDomain) const;

private:
    Address(std::string text, bool isNumber) : text_(std::move(text)), isNumber_(isNumber) {}

    std::string text_;
    bool isNumber_;
};

/// Without spaces and invisible marks, and with full-width forms and other scripts' digits in ASCII.
std::string withoutBlanks(std::string_view typed);

/// The telephone number in a URI, as a dialler shows it.
std::optional<std::string> dialledNumber(std::string_view uri);

/// How a URI spells its telephone number, if it says that it is one.
std::optional<NumberStyle> numberStyle(std::string_view uri);

/// The host of a SIP URI; empty for any other.
std::string_view sipHost(std::string_view uri);

/// Equal for two URIs of the same party.
std::string partyKey(std::string_view uri);

/// Whether `stored` is `written` as a server may respell it: the same party, or a local number made international,
/// or the reverse.
bool isRespelling(std::string_view written, std::string_view stored);

/// Whether `stored` is a respelling that has lost no digit but the country code, so that it reaches the same phone.
bool keepsNumber(std::string_view written, std::string_view stored);

} // namespace xcapclient::simservs
