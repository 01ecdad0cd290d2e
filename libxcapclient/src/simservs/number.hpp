#pragma once

#include "simservs/typed_number.hpp"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

/// Targets and identities: what users type, how it is written, and when two spellings mean the same party.
namespace xcapclient::simservs {

enum class NumberStyle { Tel, Sip };

/// How a telephone number is written as a URI (TS 23.003 13.4).
struct Spelling {
    NumberStyle style = NumberStyle::Tel;
    std::string host;         ///< of a SIP URI
    std::string context;      ///< the phone-context of a local number
    std::string_view country; ///< if not empty, a national number of this calling code is made international
};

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

    [[nodiscard]] bool isLocalNumber() const;

    /// A URI stays as it was given. Throws InvalidArgs for a number whose spelling lacks the host or the context.
    [[nodiscard]] std::string uri(const Spelling& spelling) const;
    [[nodiscard]] std::string uri(NumberStyle style, std::string_view homeDomain) const {
        return uri({style, std::string(homeDomain), std::string(homeDomain)});
    }

private:
    enum class Form { Number, Uri, Voicemail };

    Address(std::string text, Form form) : text_(std::move(text)), form_(form) {}

    std::string text_;
    Form form_;
};

/// A SIP or tel URI, without angle brackets and padding, or an international number as a tel URI. Throws InvalidArgs,
/// also for a national number, since the same digits are somebody's in many countries.
std::string parseOwnIdentity(std::string_view typed);

/// The telephone number in a URI, as a dialler shows it.
std::optional<std::string> dialledNumber(std::string_view uri);

/// How a URI spells its telephone number, if it says that it is one.
std::optional<NumberStyle> numberStyle(std::string_view uri);

/// The host of a SIP URI; empty for any other.
std::string_view sipHost(std::string_view uri);

/// The phone-context of a local number; empty for any other URI.
std::string_view phoneContext(std::string_view uri);

/// Equal for two URIs of the same party.
std::string partyKey(std::string_view uri);
std::set<std::string> partyKeys(const std::vector<std::string>& uris);
/// The first spelling of each party, by its key.
std::map<std::string, std::string_view> spellingsOf(const std::vector<std::string>& uris);

/// Whether `stored` is `written` as a server may respell it: the same party, or a local number made international,
/// or the reverse. A local number belongs to `country`, a calling code; where that is empty, to any.
bool isRespelling(std::string_view written, std::string_view stored, std::string_view country = {});

/// Whether `stored` is a respelling that has lost no digit but the country code, so that it reaches the same phone.
bool keepsNumber(std::string_view written, std::string_view stored, std::string_view country = {});

} // namespace xcapclient::simservs
