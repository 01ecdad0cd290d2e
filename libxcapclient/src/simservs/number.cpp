#include "simservs/number.hpp"

#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <array>
#include <fmt/core.h>
#include <unictype.h>
#include <uninorm.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

constexpr std::size_t longestAddress = 1024;
constexpr auto npos = std::string_view::npos;

/// Spaces of every width, and the invisible marks that come with a number pasted from an address book.
bool isBlank(char32_t character) {
    return character == ' ' || character == '\t' || character == 0xA0 || character == 0xAD || character == 0x061C ||
           (character >= 0x2000 && character <= 0x200F) || (character >= 0x202A && character <= 0x202F) ||
           (character >= 0x205F && character <= 0x2069) || character == 0x3000 || character == 0xFEFF;
}

bool isSeparator(char32_t character) {
    return character == '-' || character == '.' || character == '(' || character == ')' || character == '[' ||
           character == ']' || (character >= 0x2010 && character <= 0x2015) || character == 0x2212;
}

/// A digit of any script, or a full-width form, as ASCII.
char32_t asAscii(char32_t character) {
    if (const int digit = uc_decimal_value(character); digit >= 0) {
        return U'0' + static_cast<char32_t>(digit);
    }
    int kind = 0;
    std::array<ucs4_t, UC_DECOMPOSITION_MAX_LENGTH> parts{};
    return uc_decomposition(character, &kind, parts.data()) == 1 && kind == UC_DECOMP_WIDE ? parts[0] : character;
}

/// "+" and digits, or a local number, which may hold * and #.
std::optional<std::string> numberIn(std::string_view typed) {
    std::string number;
    while (!typed.empty()) {
        // "+44 (0)20 ..." shows the trunk prefix, which is not dialled after a country code.
        if (typed.starts_with("(0)") && number.size() > 1 && number.size() <= 4 && number.front() == '+') {
            typed.remove_prefix(3);
            continue;
        }
        const auto character = asAscii(text::takeCodePoint(typed).value_or(U'?'));
        if (!isBlank(character) && !isSeparator(character)) {
            text::appendUtf8(number, character);
        }
    }
    const bool valid = number.starts_with('+') ? text::isDigits(std::string_view(number).substr(1))
                                               : number.find_first_not_of("0123456789*#") == npos &&
                                                     number.find_first_of("0123456789") != npos;
    return valid ? std::optional(number) : std::nullopt;
}

/// Without blanks at either end. No value if one is left inside, or a control character.
std::optional<std::string> singleWord(std::string_view typed) {
    std::string word;
    bool ended = false;
    while (!typed.empty()) {
        const auto character = text::takeCodePoint(typed).value_or(0);
        if (isBlank(character)) {
            ended = !word.empty();
        } else if (ended || character < 0x20 || (character >= 0x7F && character <= 0x9F)) {
            return std::nullopt;
        } else {
            text::appendUtf8(word, character);
        }
    }
    return word;
}

/// RFC 3261 19.1.1 and RFC 3966 3, cut as far as comparing needs.
struct UriParts {
    std::string scheme;
    std::string_view user; ///< of a tel URI: all of it
    std::string_view host;
    std::string_view parameters;

    explicit UriParts(std::string_view uri) {
        const auto colon = uri.find(':');
        scheme = text::lower(uri.substr(0, colon == npos ? 0 : colon));
        user = uri.substr(colon + 1);
        if (isSip()) {
            const auto at = user.find('@');
            const auto rest = user.substr(at + 1);
            user = user.substr(0, at == npos ? 0 : at);
            host = rest.substr(0, rest.find_first_of(";?"));
            parameters = rest.substr(host.size());
        }
    }

    [[nodiscard]] bool isSip() const { return scheme == "sip" || scheme == "sips"; }
    [[nodiscard]] bool saysPhone() const {
        return scheme == "tel" || scheme.empty() || text::lower(parameters).find(";user=phone") != npos;
    }

    [[nodiscard]] std::optional<std::string> number() const {
        if (!isSip() && !saysPhone()) {
            return std::nullopt;
        }
        auto digits = text::lower(user.substr(0, user.find(';')));
        for (const auto& [escape, character] : {std::pair{"%23", "#"}, {"%2a", "*"}, {"%2b", "+"}}) {
            for (auto at = digits.find(escape); at != npos; at = digits.find(escape, at)) {
                digits.replace(at, 3, character);
            }
        }
        return saysPhone() || digits.starts_with('+') ? numberIn(digits) : std::nullopt;
    }

    /// What tells apart the parties behind one number.
    [[nodiscard]] std::string extension() const {
        std::string result;
        for (const auto parameter : text::split(user, ';')) {
            if (text::startsWithIgnoringCase(parameter, "ext=") || text::startsWithIgnoringCase(parameter, "isub=")) {
                result += ';' + text::lower(parameter);
            }
        }
        return result;
    }
};

bool isUri(std::string_view word) {
    const UriParts parts(word);
    const bool hasScheme = !parts.scheme.empty() && parts.scheme.front() >= 'a' &&
                           parts.scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-.") == npos;
    if (!hasScheme || !xml::isCharacterData(word)) {
        return false;
    }
    if (parts.scheme == "tel") {
        // RFC 3966 3: only a local number may hold hexadecimal digits.
        const auto subscriber = text::lower(parts.user.substr(0, parts.user.find(';')));
        return parts.number() || (subscriber.find_first_not_of("0123456789abcdef*#%-.()") == npos &&
                                  subscriber.find_first_of("0123456789") != npos);
    }
    if (parts.isSip()) {
        return !parts.host.empty() && !word.substr(parts.scheme.size()).starts_with(":@");
    }
    return !parts.user.empty();
}

/// Whether `local`, less its trunk or exit prefix, is the end of `global`.
bool isLocalFormOf(std::string_view local, std::string_view global) {
    constexpr std::size_t shortestSubscriberNumber = 5;
    if (local.starts_with('+') || !global.starts_with('+')) {
        return false;
    }
    if (local.starts_with("011") && local.substr(3) == global.substr(1)) {
        return true;
    }
    local.remove_prefix(std::min(local.find_first_not_of('0'), local.size()));
    return local.size() >= shortestSubscriberNumber && global.ends_with(local);
}

/// E.164 country codes have one, two or three digits, and none starts another.
std::size_t countryCodeLength(std::string_view digits) {
    constexpr std::array twoDigits{"20", "27", "30", "31", "32", "33", "34", "36", "39", "40", "41",
                                   "43", "44", "45", "46", "47", "48", "49", "51", "52", "53", "54",
                                   "55", "56", "57", "58", "60", "61", "62", "63", "64", "65", "66",
                                   "81", "82", "84", "86", "90", "91", "92", "93", "94", "95", "98"};
    if (digits.starts_with('1') || digits.starts_with('7')) {
        return 1;
    }
    return std::ranges::count(twoDigits, digits.substr(0, 2)) > 0 ? 2 : 3;
}

} // namespace

Address Address::parse(std::string_view typed, std::string_view role) {
    if (typed.size() > longestAddress) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the {} is {} bytes long; the limit is 1024 bytes", role, typed.size()));
    }
    if (auto number = numberIn(text::trim(typed))) {
        return {std::move(*number), true};
    }
    if (auto word = singleWord(text::trim(typed)); word && isUri(*word)) {
        return {std::move(*word), false};
    }
    throw Error(ErrorCode::InvalidArgs,
                fmt::format("the {} \"{}\" is neither a telephone number nor a URI; write it like +15551234567 or "
                            "sip:user@example.org",
                            role, text::excerpt(typed)));
}

std::string Address::uri(NumberStyle style, std::string_view homeDomain) const {
    if (!isNumber_) {
        return text_;
    }
    const bool local = !text_.starts_with('+');
    if (homeDomain.empty() && (local || style == NumberStyle::Sip)) {
        throw Error(ErrorCode::InvalidArgs, "writing this number needs the home domain, which neither a card nor a SIP "
                                            "identity gives here; write it as a full URI, such as tel:+15551234567");
    }
    std::string subscriber;
    for (const char digit : text_) {
        subscriber += digit == '#' ? "%23" : std::string(1, digit);
    }
    if (local) {
        subscriber += fmt::format(";phone-context={}", homeDomain);
    }
    return style == NumberStyle::Tel ? "tel:" + subscriber
                                     : fmt::format("sip:{}@{};user=phone", subscriber, homeDomain);
}

std::string withoutBlanks(std::string_view typed) {
    std::string compact;
    while (!typed.empty()) {
        if (const auto character = text::takeCodePoint(typed).value_or(0); !isBlank(character)) {
            text::appendUtf8(compact, asAscii(character));
        }
    }
    return compact;
}

std::optional<std::string> dialledNumber(std::string_view uri) {
    return UriParts(uri).number();
}

std::optional<NumberStyle> numberStyle(std::string_view uri) {
    const UriParts parts(uri);
    if (!parts.saysPhone() || !parts.number()) {
        return std::nullopt;
    }
    return parts.isSip() ? NumberStyle::Sip : NumberStyle::Tel;
}

std::string_view sipHost(std::string_view uri) {
    const auto host = UriParts(uri).host;
    return host.starts_with('[') ? host.substr(0, host.find(']') + 1) : host.substr(0, host.find(':'));
}

std::string partyKey(std::string_view uri) {
    const UriParts parts(uri);
    if (const auto number = parts.number(); number && parts.saysPhone()) {
        return *number + parts.extension();
    }
    return fmt::format("{}:{}@{}{}", parts.scheme, parts.user, text::lower(parts.host), parts.parameters);
}

bool isRespelling(std::string_view written, std::string_view stored) {
    if (partyKey(written) == partyKey(stored)) {
        return true;
    }
    const UriParts before(written);
    const UriParts after(stored);
    const auto one = before.number();
    const auto other = after.number();
    if (!one || !other || before.extension() != after.extension() || (!before.saysPhone() && !after.saysPhone())) {
        return false;
    }
    // Without user=phone the host is part of who is meant.
    if (before.isSip() && after.isSip() && !text::equalsIgnoringCase(before.host, after.host) &&
        before.saysPhone() != after.saysPhone()) {
        return false;
    }
    return *one == *other || isLocalFormOf(*one, *other) || isLocalFormOf(*other, *one);
}

bool keepsNumber(std::string_view written, std::string_view stored) {
    if (!isRespelling(written, stored)) {
        return false;
    }
    const auto global = UriParts(written).number().value_or("");
    const auto local = UriParts(stored).number().value_or("");
    if (!global.starts_with('+') || local.starts_with('+')) {
        return true;
    }
    const auto digits = std::string_view(global).substr(1);
    return local.ends_with(digits.substr(std::min(countryCodeLength(digits), digits.size())));
}

} // namespace xcapclient::simservs
