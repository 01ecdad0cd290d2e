#include "services/countries.hpp"
#include "sim/formats.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::sim {
namespace {

/// Empty for a test network, or one of no country.
std::string callingCodeOf(std::string_view imsi, std::string_view digits) {
    if (imsi.starts_with("42505") || imsi.starts_with("42506")) {
        return "970"; // the Palestinian networks
    }
    return std::string(countries::codeOfNational(digits, countries::codeOfMcc(imsi.substr(0, 3))));
}

/// Without the "+", the likeliest first.
std::vector<std::string> internationalReadings(const std::string& digits, bool flagged, const std::string& country) {
    if (digits.starts_with("00") || (country == "1" && digits.starts_with("011"))) {
        return {digits.substr(digits.starts_with("00") ? 2 : 3)};
    }
    if (country.empty() || (flagged && !digits.starts_with('0'))) {
        return {digits};
    }
    const auto trunk = countries::trunkLength(digits, country);
    const auto national = country + digits.substr(trunk);
    // Only the flag may be missing. A national number can start with its country's code too.
    if (digits.starts_with(country)) {
        return country.size() == 1 && digits.size() == 11 ? std::vector{digits} : std::vector{digits, national};
    }
    return trunk == 0 && digits.size() > 10 ? std::vector{national, digits} : std::vector{national};
}

} // namespace

void addOwnNumber(Identity& identity, std::string_view stored) {
    constexpr std::size_t mostNumbers = 3; // each costs requests where the server has no document
    constexpr std::size_t fewestDigits = 5;
    constexpr std::size_t mostDigits = 15;
    const bool flagged = stored.starts_with('+');
    std::string digits(stored.substr(flagged ? 1 : 0));
    std::erase_if(digits, [](char each) { return std::string_view(" -.()").find(each) != std::string_view::npos; });
    if (!text::isDigits(digits) || digits.size() < fewestDigits) {
        return;
    }
    for (const auto& number : internationalReadings(digits, flagged, callingCodeOf(identity.imsi, digits))) {
        if (!number.starts_with('0') && number.size() <= mostDigits && identity.msisdns.size() < mostNumbers) {
            text::addOnce(identity.msisdns, '+' + number);
        }
    }
}

} // namespace xcapclient::sim
