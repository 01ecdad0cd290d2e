#include "conformance/address.hpp"

#include "net/http_message.hpp"

#include <algorithm>

namespace xcapsim::conformance {
namespace {

struct Address {
    std::string scheme; ///< in capitals, as is the host
    std::string user;
    std::string host;   ///< with the parameters, except user=phone
    std::string number; ///< empty unless it is a telephone number
};

/// Without visual separators, and with its parameters. Empty if it is not a number.
std::string plainNumber(const std::string& subscriber) {
    const auto parameters = std::min(subscriber.find(';'), subscriber.size());
    auto digits = subscriber.substr(0, parameters);
    std::erase_if(digits, [](char c) { return std::string_view("-.()").find(c) != std::string_view::npos; });
    const std::size_t first = digits.starts_with('+') ? 1 : 0;
    if (digits.size() == first || digits.find_first_not_of("0123456789*#", first) != std::string::npos) {
        return "";
    }
    return digits + toUpper(subscriber.substr(parameters));
}

/// Throws an HttpError for a broken escape.
Address addressOf(std::string_view uri) {
    const auto colon = uri.find(':');
    if (colon == std::string_view::npos) {
        return {.user = std::string(uri)};
    }
    Address address{.scheme = toUpper(uri.substr(0, colon))};
    const auto rest = uri.substr(colon + 1);
    const auto at = rest.find('@');
    address.user = percentDecode(rest.substr(0, at));
    address.host = at == std::string_view::npos ? "" : toUpper(rest.substr(at));

    constexpr std::string_view phone = ";USER=PHONE";
    const auto mark = address.host.find(phone);
    if (mark != std::string::npos) {
        address.host.erase(mark, phone.size());
    }
    const bool sip = address.scheme == "SIP" && !address.host.empty();
    if ((address.scheme == "TEL" && address.host.empty()) ||
        (sip && (mark != std::string::npos || address.user.starts_with('+')))) {
        address.number = plainNumber(address.user);
    }
    return address;
}

} // namespace

bool sameParty(std::string_view left, std::string_view right) {
    try {
        const auto one = addressOf(left);
        const auto other = addressOf(right);
        if (!one.number.empty() && one.number == other.number) {
            return one.scheme != other.scheme || one.host == other.host;
        }
        return one.scheme == other.scheme && one.user == other.user && one.host == other.host;
    } catch (const HttpError&) {
        return left == right;
    }
}

} // namespace xcapsim::conformance
