#include "simservs/typed_number.hpp"

#include "services/countries.hpp"
#include "simservs/errors.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <unictype.h>
#include <uninorm.h>
#include <vector>

namespace xcapclient::simservs {
namespace {

constexpr std::size_t longestShortCode = 6; // 116 111, 118 118

/// A digit of any script, or a full-width form, as ASCII.
char32_t asAscii(char32_t character) {
    if (const int digit = uc_decimal_value(character); digit >= 0) {
        return U'0' + static_cast<char32_t>(digit);
    }
    int kind = 0;
    std::array<ucs4_t, UC_DECOMPOSITION_MAX_LENGTH> parts{};
    return uc_decomposition(character, &kind, parts.data()) == 1 && kind == UC_DECOMP_WIDE ? parts[0] : character;
}

/// A number, and what its punctuation says. Places are indices into `digits`.
struct Written {
    struct Bracket {
        std::size_t begin;
        std::size_t length; ///< 0 if it is never closed
    };

    std::string digits;
    std::vector<Bracket> brackets;
    std::optional<std::size_t> lastSlash;

    explicit Written(std::string_view typed) {
        while (!typed.empty()) {
            take(asAscii(text::takeCodePoint(typed).value_or(U'?')));
        }
    }

    void take(char32_t character) {
        const auto is = [character](std::uint32_t kind) { return uc_is_general_category_withtable(character, kind); };
        if (is(UC_CATEGORY_MASK_Ps)) {
            brackets.push_back({digits.size(), 0});
        } else if (is(UC_CATEGORY_MASK_Pe)) {
            if (!brackets.empty() && brackets.back().length == 0) {
                brackets.back().length = digits.size() - brackets.back().begin;
            }
        } else if (character == '/') {
            lastSlash = digits.size();
        } else if (!isBlank(character) && !is(UC_CATEGORY_MASK_Pd) && character != '.' && character != 0x2212) {
            text::appendUtf8(digits, character);
        }
    }

    [[nodiscard]] bool isNumber() const {
        return digits.starts_with('+') ? text::isDigits(std::string_view(digits).substr(1))
                                       : digits.find_first_not_of("0123456789*#") == std::string::npos &&
                                             digits.find_first_of("0123456789") != std::string::npos;
    }

    /// What the bracket that opens at this place holds.
    [[nodiscard]] std::optional<std::string> bracketAt(std::size_t place) const {
        const auto found = std::ranges::find(brackets, place, &Bracket::begin);
        return found == brackets.end() ? std::nullopt : std::optional(digits.substr(place, found->length));
    }
};

/// How many digits at `start`, which follows the country code, are not dialled. No value where that is ambiguous.
std::optional<std::size_t> shownTrunk(const Written& number, std::string_view country, std::size_t start) {
    const auto national = std::string_view(number.digits).substr(start);
    const auto bracket = number.bracketAt(start);
    if (bracket == "8" && (country == "7" || country == "370" || country == "375")) {
        return std::nullopt; // their trunk prefix, and the start of area codes too
    }
    if (!national.starts_with('0')) {
        return 0;
    }
    if (const auto zero = countries::zeroOf(country); zero != countries::Zero::Trunk) {
        // Italy's mobile numbers start with 3, and some of its area codes with 03.
        const bool doubtful = zero == countries::Zero::Seldom || (country == "39" && national.starts_with("03"));
        return doubtful && bracket == "0" ? std::nullopt : std::optional<std::size_t>(0);
    }
    if (country == "36" && national.starts_with("06") && bracket != "0") {
        return bracket == "06" ? std::optional<std::size_t>(2) : std::nullopt; // Hungary's trunk prefix is 06
    }
    if (bracket) {
        return national.starts_with("00") || national.size() == 1 ? std::nullopt : std::optional<std::size_t>(1);
    }
    const auto plan = countries::planOf(country);
    const bool freephone = plan && !plan->hasTrunk && plan->fits(national) && national.starts_with("0800");
    if (country.size() == 1 || national.size() <= longestShortCode || national.starts_with("00") || freephone) {
        return 0;
    }
    // In some countries 00 starts the code of a carrier, and a zero may follow that.
    return number.digits.starts_with('+') ? std::optional<std::size_t>(1) : std::nullopt;
}

std::string withoutTrunk(const Written& number, std::string_view what) {
    const std::string_view digits = number.digits;
    const bool zeros = digits.starts_with("00");
    const bool abroad = zeros || digits.starts_with('+');
    const std::size_t exit = zeros ? 2 : 1;
    const auto country = abroad ? countries::codeIn(digits.substr(exit)) : std::string_view();
    const auto start = abroad ? exit + country.size() : 0;
    // Elsewhere, a zero in brackets follows a country code that has no "+", or an exit code that is not known here.
    const bool otherExit = zeros || digits.starts_with("01") || digits.starts_with("810");
    const bool strayZero = std::ranges::any_of(number.brackets, [&](Written::Bracket bracket) {
        const auto [begin, length] = bracket;
        return begin != 0 && begin != start && length > 0 && digits[begin] == '0' && (length == 1 || otherExit);
    });
    const auto trunk = abroad ? shownTrunk(number, country, start) : std::optional<std::size_t>(0);
    if (strayZero || !trunk) {
        throw invalidArgs(
            "{} is ambiguous: it has a zero or trunk prefix that may or may not be dialled; write +, the country "
            "code and only the digits that are dialled from abroad",
            what);
    }
    return std::string(digits).erase(start, *trunk);
}

/// A slash follows an area code. Further on, it offers a second number or a second ending.
void checkSlash(const Written& number, std::string_view what) {
    constexpr std::size_t longestCodes = 8; // of a country and an area
    constexpr std::size_t shortestSubscriber = 3;
    const auto first = std::min(number.digits.find_first_not_of("+0"), number.digits.size());
    if (number.lastSlash &&
        (*number.lastSlash > first + longestCodes || number.digits.size() - *number.lastSlash < shortestSubscriber)) {
        throw invalidArgs("{} is ambiguous: its slash may stand between two numbers; give one, without the slash",
                          what);
    }
}

void checkDiallable(std::string_view number, std::string_view what) {
    constexpr std::size_t longestGlobal = 15; // E.164 6.1
    constexpr std::size_t longestLocal = 20;  // what a record of a card's phone book holds (TS 31.102 4.4.2.3)
    const bool global = number.starts_with('+');
    const auto digits = number.size() - (global ? 1 : 0);
    if (const auto most = global ? longestGlobal : longestLocal; digits > most) {
        throw invalidArgs("{} has {} digits; no more than {} can be dialled", what, digits, most);
    }
    if (number.starts_with("+0")) {
        throw invalidArgs("{} has no country code after its +: none starts with 0", what);
    }
    // It is not dropped, since one digit too many in +7 812 looks the same. Belarus has freephone numbers in 80.
    const auto code = countries::codeIn(number.substr(1));
    const auto national = number.substr(1 + code.size());
    const auto trunk = national.substr(0, countries::trunkLength(national, code));
    if (global && !trunk.empty() && national.size() > longestShortCode && !national.starts_with("0800") &&
        (code != "375" || national.size() == 11)) {
        throw invalidArgs("{} has the trunk prefix {} after its country code, +{}; leave it out, and write "
                          "only the digits that are dialled from abroad",
                          what, trunk, code);
    }
}

/// Whether `digits`, which have no trunk prefix, are dialled as a whole number in `country`.
bool isWholeWithoutTrunk(std::string_view digits, std::string_view country, const countries::Plan& plan) {
    constexpr std::size_t usualLongest = 10; // what is longer may start with a country code
    const auto length = digits.size();
    if (plan.hasTrunk) {
        // These dial mobile numbers, or all, without it too. Russia's 8 may be the trunk prefix of too few digits.
        const auto starts = countries::entryIn(" 1:23456789 7:79 51:9 55:123456789 86:1 91:6789", country);
        return starts.find(digits.front()) != std::string_view::npos &&
               length == (country == "86" ? 11 : std::min(plan.longest, country == "55" ? 11 : usualLongest));
    }
    if (country == "39") {
        return digits.starts_with('0') || (digits.starts_with('3') && (length == 9 || length == usualLongest));
    }
    // San Marino dials Italy's numbers, which are longer, as its own.
    if ((digits.starts_with('0') && countries::zeroOf(country) != countries::Zero::Part) ||
        (country == "378" && length != plan.shortest)) {
        return false;
    }
    if (length <= longestShortCode) {
        return length == plan.longest && !digits.starts_with('1');
    }
    return length < usualLongest ||
           (length == usualLongest && !(digits.starts_with(country) && plan.fits(digits.substr(country.size()))));
}

/// No value unless the plan of `code` has numbers like `national`.
std::optional<std::string> globalNumber(std::string_view code, std::string_view national) {
    const auto plan = countries::planOf(code);
    const bool northAmerican = code == "1"; // its seven digits lack their area code
    if (!plan || !plan->fits(national) || countries::trunkLength(national, code) > 0 ||
        (northAmerican && national.size() != plan->longest)) {
        return std::nullopt;
    }
    return fmt::format("+{}{}", code, national);
}

} // namespace

bool isBlank(char32_t character) {
    return character == ' ' || character == '\t' || character == 0xA0 || character == 0xAD || character == 0x061C ||
           (character >= 0x2000 && character <= 0x200F) || (character >= 0x202A && character <= 0x202F) ||
           (character >= 0x205F && character <= 0x2069) || character == 0x3000 || character == 0xFEFF;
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

std::optional<std::string> literalNumber(std::string_view text) {
    Written number(text);
    return number.isNumber() ? std::optional(std::move(number.digits)) : std::nullopt;
}

std::optional<std::string> meantNumber(std::string_view typed, std::string_view what) {
    const Written written(typed);
    if (!written.isNumber()) {
        return std::nullopt;
    }
    checkSlash(written, what);
    auto number = withoutTrunk(written, what);
    checkDiallable(number, what);
    return number;
}

void checkCallable(std::string_view number, std::string_view what) {
    if (!number.starts_with('+')) {
        return;
    }
    const auto code = countries::codeIn(number.substr(1));
    const auto digits = number.size() - 1 - code.size();
    const auto plan = countries::planOf(code);
    if (digits == 0 || (plan && digits < plan->shortest)) {
        throw invalidArgs("{} is too short for an international number; give all of it, or a short code without the +",
                          what);
    }
    if (!plan) {
        throw invalidArgs("{} starts with +{}, which is no country's code", what, code);
    }
    // Africa's plans still grow, by two digits at a time (Côte d'Ivoire in 2021, Benin in 2024).
    if (digits > plan->longest + (code.size() == 3 && code.starts_with('2') ? 2 : 0)) {
        throw invalidArgs("{} is too long: it has {} digits after +{}, where numbers have no more than {}", what,
                          digits, code, plan->longest);
    }
}

std::optional<std::string> internationalForm(std::string_view number, std::string_view country) {
    if (number.starts_with('+')) {
        return std::string(number);
    }
    const auto plan = countries::planOf(country);
    if (!plan || !text::isDigits(number)) {
        return std::nullopt;
    }
    for (const auto exit : text::split(countries::exitPrefixesOf(country), ',')) {
        if (number.starts_with(exit)) {
            const auto code = countries::codeIn(number.substr(exit.size()));
            return globalNumber(code, number.substr(exit.size() + code.size()));
        }
    }
    const auto trunk = countries::trunkLength(number, country);
    // Where the trunk prefix is another, 0 calls an operator. Gabon's is the only one in a plan that can do without.
    const bool otherTrunk = country == "1" || country == "7" || country == "375" || country == "993" ||
                            country == "36" || (!plan->hasTrunk && country != "241");
    const bool whole = trunk == 0
                           ? isWholeWithoutTrunk(number, country, *plan)
                           : number.size() > longestShortCode && !(otherTrunk && number.starts_with('0') && trunk == 1);
    if (!whole || number.starts_with("00")) {
        return std::nullopt;
    }
    // France's overseas departments dial the mainland's numbers as their own. Those in 08 and 09 may be either's.
    const bool overseas = country == "262" || country == "590" || country == "594" || country == "596";
    if (overseas && (number.starts_with("08") || number.starts_with("09"))) {
        return std::nullopt;
    }
    return globalNumber(countries::codeOfNational(number, overseas ? "33" : country), number.substr(trunk));
}

} // namespace xcapclient::simservs
