#pragma once

#include <algorithm>
#include <array>
#include <string_view>

/// What is known here of the countries' numbering plans.
namespace xcapclient::countries {

/// The calling code that `digits` start with. Codes of E.164 have one, two or three digits, and none starts another.
constexpr std::string_view codeIn(std::string_view digits) {
    constexpr std::array twoDigits{"20", "27", "30", "31", "32", "33", "34", "36", "39", "40", "41",
                                   "43", "44", "45", "46", "47", "48", "49", "51", "52", "53", "54",
                                   "55", "56", "57", "58", "60", "61", "62", "63", "64", "65", "66",
                                   "81", "82", "84", "86", "90", "91", "92", "93", "94", "95", "98"};
    if (digits.starts_with('1') || digits.starts_with('7')) {
        return digits.substr(0, 1);
    }
    return digits.substr(0, std::ranges::count(twoDigits, digits.substr(0, 2)) > 0 ? 2 : 3);
}

/// What a zero at the start of a national number is.
enum class Zero {
    Trunk,  ///< not dialled from abroad
    Part,   ///< of the number, as in Italy
    Seldom, ///< part of some numbers only
};

constexpr Zero zeroOf(std::string_view code) {
    constexpr std::array part{"39", "225", "229", "242", "378"};
    constexpr std::array seldom{"47", "226", "227", "241", "247", "687", "800", "808", "992"};
    if (std::ranges::count(part, code) > 0) {
        return Zero::Part;
    }
    return std::ranges::count(seldom, code) > 0 ? Zero::Seldom : Zero::Trunk;
}

} // namespace xcapclient::countries
