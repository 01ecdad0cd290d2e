#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Telephone numbers as people write them.
namespace xcapclient::simservs {

/// Spaces of every width, and the invisible marks that come with a number pasted from an address book.
bool isBlank(char32_t character);

/// Without spaces and invisible marks, and with full-width forms and other scripts' digits in ASCII.
std::string withoutBlanks(std::string_view typed);

/// "+" and digits, or a local number, which may hold * and #. Every digit counts, as in a URI (RFC 3966 5.1.1).
std::optional<std::string> literalNumber(std::string_view text);

/// The same, less a trunk prefix that is only shown. Throws InvalidArgs for a number that is ambiguous or cannot be
/// dialled; `what` starts the message.
std::optional<std::string> meantNumber(std::string_view typed, std::string_view what);

/// Throws InvalidArgs for an international `number` that its country's plan cannot have. For targets only: callers can
/// show any number.
void checkCallable(std::string_view number, std::string_view what);

/// "+" and digits, for a `number` of literalNumber() that is dialled in the country with this calling code, which may
/// be empty. No value for a short code, a number that may lack its area code, or wherever else it would be a guess.
std::optional<std::string> internationalForm(std::string_view number, std::string_view country);

} // namespace xcapclient::simservs
