#pragma once

#include "simservs/typed_number.hpp"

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
    /// Only what can be called, or the word "voicemail".
    static Address parseTarget(std::string_view typed);
    /// For an entry that a server holds, and that is to go: any URI is taken as it stands.
    static Address parseHeld(std::string_view typed, std::string_view role);

    [[nodiscard]] bool isNumber() const { return form_ == Form::Number; }
    /// It must give way to the line's voicemail number before it is written.
    [[nodiscard]] bool isVoicemail() const { return form_ == Form::Voicemail; }

    /// A URI as it was given; a number as TS 23.003 13.4 spells it. Throws InvalidArgs if that needs a home domain
    /// and there is none.
    [[nodiscard]] std::string uri(NumberStyle style, std::string_view homeDomain) const;

private:
    enum class Form { Number, Uri, Voicemail };

    Address(std::string text, Form form) : text_(std::move(text)), form_(form) {}

    std::string text_;
    Form form_;
};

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
