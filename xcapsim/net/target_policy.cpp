#include "net/target_policy.hpp"

#include "common/bytes.hpp"
#include "net/write_policy.hpp"
#include "net/xcap_error.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace xcapsim {
namespace {

bool isSipNumber(std::string_view target) {
    return target.starts_with("sip:") && target.ends_with(";user=phone");
}

/// The number with its parameters, from a tel URI or from the user part of a SIP URI that holds one (RFC 3261 19.1.6).
std::optional<std::string> telephoneSubscriber(std::string_view target) {
    const auto uri = toLower(target);
    const bool sip = uri.starts_with("sip:") || uri.starts_with("sips:");
    const bool marked =
        uri.find(";user=phone") != std::string::npos || uri.find(";phone-context=") != std::string::npos;
    if (!uri.starts_with("tel:") && !(sip && marked)) {
        return std::nullopt;
    }
    const auto rest = uri.substr(uri.find(':') + 1);
    return rest.substr(0, rest.find('@'));
}

/// RFC 3966 5.1.5.
void requireLocalNumberAcceptable(std::string_view number, const Switches& switches) {
    if (switches.on("international-targets")) {
        throw conflict(Conflict::ConstraintFailure, "The target must be an international number");
    }
    const auto context = ownContext(switches);
    if (context && std::ranges::count(splitAt(number, ';'), "phone-context=" + toLower(*context)) == 0) {
        throw conflict(Conflict::ConstraintFailure, "The phone-context is not this network's");
    }
}

void requireTargetAcceptable(std::string_view target, const Switches& switches) {
    if (target.empty()) {
        if (switches.on("no-empty-target")) {
            throw conflict(Conflict::ConstraintFailure, "The target may not be empty");
        }
    } else if (switches.on("sip-targets") && !isSipNumber(target)) {
        throw conflict(Conflict::ConstraintFailure, "The target must be a SIP URI with user=phone");
    } else if (switches.on("tel-targets") && !target.starts_with("tel:")) {
        throw conflict(Conflict::ConstraintFailure, "The target must be a tel URI");
    } else if (const auto number = telephoneSubscriber(target); number && !number->starts_with('+')) {
        requireLocalNumberAcceptable(*number, switches);
    }
}

/// The same number in another spelling: RFC 3261 19.1.6, or the visual separators of RFC 3966 5.1.1.
std::string respeltTarget(std::string target, bool dashes, const std::string& homeDomain) {
    if (dashes) {
        const bool global = target.starts_with("tel:+") || (target.starts_with("sip:+") && isSipNumber(target));
        return global && target.find_first_not_of("0123456789", 5) > 6 && target.size() > 6 ? target.insert(6, "-")
                                                                                            : target;
    }
    if (target.starts_with("tel:")) {
        return fmt::format("sip:{}@{};user=phone", target.substr(4), homeDomain);
    }
    return isSipNumber(target) ? "tel:" + target.substr(4, target.find('@') - 4) : target;
}

/// A global tel URI as a national number. The country code is taken to have two digits, unless it is 1 or 7.
std::string nationalTarget(std::string target, std::string_view phoneContext) {
    if (!target.starts_with("tel:+")) {
        return target;
    }
    const auto parameters = std::min(target.find(';'), target.size());
    auto digits = target.substr(5, parameters - 5);
    std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
    const std::size_t countryCode = digits.starts_with('1') || digits.starts_with('7') ? 1 : 2;
    if (digits.size() <= countryCode) {
        return target;
    }
    return fmt::format("tel:0{}{};phone-context={}", digits.substr(countryCode), target.substr(parameters),
                       phoneContext);
}

/// The last digits of a telephone number, as a tel URI. Nothing for a target that is not a number.
std::optional<std::string> truncatedTarget(std::string_view target, std::uint64_t length) {
    const auto user = target.substr(target.find(':') + 1);
    std::string digits(user.substr(0, user.find_first_of(";@")));
    std::erase_if(digits, [](char c) { return std::string_view("+-.()").find(c) != std::string_view::npos; });
    if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos) {
        return std::nullopt;
    }
    return "tel:" + digits.substr(digits.size() - std::min<std::uint64_t>(length, digits.size()));
}

} // namespace

std::optional<std::string> ownContext(const Switches& switches) {
    auto context = switches.value("own-context");
    if (context && context->empty()) {
        context = "ims.operator.example";
    }
    return context;
}

void requireTargetsAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches) {
    for (const auto* target : writtenElements(before, after, xml::simservsNs, "target")) {
        requireTargetAcceptable(trim(xml::ownText(target)), switches);
    }
}

bool alterTargets(const xml::Document& before, xml::Document& after, const std::string& homeDomain,
                  const Switches& switches) {
    bool touched = false;
    if (const auto style = switches.value("respell-targets")) {
        for (auto* target : writtenElements(before, after, xml::simservsNs, "target")) {
            const std::string uri(trim(xml::ownText(target)));
            xml::setText(target, *style == "national" ? nationalTarget(uri, ownContext(switches).value_or(homeDomain))
                                                      : respeltTarget(uri, *style == "dashes", homeDomain));
            touched = true;
        }
    }
    if (const auto length = switches.number("truncate-target", 6)) {
        for (auto* target : writtenElements(before, after, xml::simservsNs, "target")) {
            if (const auto truncated = truncatedTarget(trim(xml::ownText(target)), *length)) {
                xml::setText(target, *truncated);
                touched = true;
            }
        }
    }
    return touched;
}

} // namespace xcapsim
