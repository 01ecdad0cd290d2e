#include "conformance/address.hpp"
#include "conformance/message_check.hpp"
#include "net/xcap_uri.hpp"
#include "net/xui.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace xcapsim::conformance {
namespace {

/// The errors of RFC 4825 11 that no state of the document could have avoided.
bool isMalformedBody(const Response& response) {
    constexpr std::array errors{"not-well-formed", "not-xml-", "not-utf-8", "schema-validation-error"};
    return response.status == 409 &&
           std::ranges::any_of(errors, [&response](const char* error) { return response.note.starts_with(error); });
}

std::string withoutPassword(std::string_view identity) {
    try {
        return Xui::parse(std::string(identity)).identity;
    } catch (const HttpError&) {
        return "***";
    }
}

/// In capitals, without port or parameters. Empty for a tel: URI.
std::string domainOf(std::string_view identity) {
    const auto at = identity.rfind('@');
    const auto rest = at == std::string_view::npos ? "" : identity.substr(at + 1);
    return toUpper(rest.substr(0, rest.find_first_of(":;")));
}

} // namespace

std::vector<Finding> UaCheck::check(const Exchange& exchange) {
    const auto& request = exchange.request;
    Remarks remarks;
    checkRefusal(exchange, remarks);
    checkProduct(request, remarks);
    checkAddress(exchange, remarks);
    for (const auto& header : request.headers.all()) {
        if (sameIgnoringCase(header.name, "X-3GPP-Intended-Identity")) {
            checkIntendedIdentity(header.value, remarks);
        }
    }
    checkCredentials(exchange, remarks);
    if (request.method != "GET" && request.method != "PUT" && request.method != "DELETE") {
        remarks.warn("request", fmt::format("the UE uses {}, besides GET, PUT and DELETE", request.method),
                     basis::remembered);
    }
    return remarks.take();
}

bool UaCheck::isOwn(const std::string& identity) const {
    auto own = setting_.subscriber.impus;
    own.push_back(setting_.subscriber.temporaryImpu());
    if (!setting_.xui.empty()) {
        own.push_back(setting_.xui);
    }
    if (const auto number = setting_.quirks->value("number-identity")) {
        own.push_back(number->empty() ? "tel:+15555550100" : *number);
    }
    // The subscriber's number in another network's domain names a user of that network.
    const auto domain = domainOf(identity);
    const auto hasDomain = [&domain](const std::string& each) { return domainOf(each) == domain; };
    return (domain.empty() || hasDomain(setting_.subscriber.impi) || std::ranges::any_of(own, hasDomain)) &&
           std::ranges::any_of(own, [&identity](const std::string& each) { return sameParty(each, identity); });
}

/// A quirk makes the UE look for its document.
bool UaCheck::documentIsMoved() const {
    const auto& quirks = *setting_.quirks;
    return quirks.on("last-identity") || quirks.on("number-identity") || quirks.on("plus-escaped");
}

/// Nothing unless the request is for a simservs document.
std::optional<std::string> UaCheck::userIn(const Request& request) const {
    try {
        const auto xui = XcapUri::parse(request.originForm(), root_.path()).simservsUser();
        return xui ? std::optional(withoutPassword(*xui)) : std::nullopt;
    } catch (const HttpError&) {
        return std::nullopt;
    }
}

void UaCheck::checkRefusal(const Exchange& exchange, Remarks& remarks) const {
    const auto& request = exchange.request;
    const auto& response = exchange.response;
    if (isMalformedBody(response) && !setting_.quirks->on("bare-attribute")) {
        remarks.warn("request", describeRefusal(exchange), "a real test system may not let the UE try again");
    }
    const bool otherMethod = response.status == 405 && request.method != "PUT" && request.method != "DELETE";
    if (!response.protocolError || otherMethod) {
        return;
    }
    const auto text = describeRefusal(exchange);
    const auto user = userIn(request);
    if (response.status != 404 && !(response.status == 403 && response.authenticated)) {
        remarks.fail(response.authenticated ? "request" : "authentication", text,
                     response.authenticated ? "RFC 4825" : "RFC 2617 3.2.2");
    } else if (user && isOwn(*user)) {
        if (!documentIsMoved()) {
            remarks.warn("request", text, basis::remembered);
        }
    } else if (!user && request.isRead() && request.originForm().starts_with(root_.path() + '/')) {
        remarks.warn("request", text, basis::remembered);
    } else {
        remarks.fail("request", text, "the cases, which give the UE its XCAP root and its directory");
    }
}

void UaCheck::checkProduct(const Request& request, Remarks& remarks) const {
    if (setting_.auth != AuthMode::Gba || announces(request, "3gpp-gba")) {
        return;
    }
    if (!announces(request, "3gpp-gba-uicc")) {
        remarks.fail("request", "a request to the XCAP server has no 3gpp-gba in its User-Agent", "TS 24.109 5.2");
    } else if (!setting_.quirks->on("uicc-realm")) {
        remarks.warn("request", "the User-Agent has only 3gpp-gba-uicc, which stands for a client inside the card",
                     basis::remembered);
    }
}

void UaCheck::checkAddress(const Exchange& exchange, Remarks& remarks) const {
    const auto& subscriber = setting_.subscriber;
    const auto host = exchange.request.headers.find("Host").value_or("");
    if (!root_.isNamedBy(host, subscriber.xcapNames())) {
        remarks.warn("request",
                     fmt::format(R"(a request to the XCAP server has the Host "{}", not {} or {})", host,
                                 subscriber.xcapNames().front(), root_.authority()),
                     "TS 23.003 13.9.1 allows it only if the UE was configured with that name");
    }
    const auto user = userIn(exchange.request);
    if (user && exchange.response.status < 300 && setting_.xui.empty() && !documentIsMoved() &&
        *user != subscriber.impus.front() && *user != subscriber.temporaryImpu()) {
        remarks.warn("request",
                     fmt::format(R"(the directory is "{}", not the default public identity "{}")", *user,
                                 subscriber.impus.front()),
                     basis::remembered);
    }
}

/// The header is optional. Only an example in TS 24.109 was at hand for its quotes.
void UaCheck::checkIntendedIdentity(std::string_view value, Remarks& remarks) const {
    const auto unwrap = [&value](char first, char last) {
        const bool wrapped = value.size() >= 2 && value.front() == first && value.back() == last;
        value = wrapped ? value.substr(1, value.size() - 2) : value;
        return wrapped;
    };
    const bool quoted = unwrap('"', '"');
    const bool bracketed = unwrap('<', '>');
    if (const auto identity = withoutPassword(value); !isOwn(identity)) {
        // What is not even a URI may hold a password in a place where it cannot be found.
        const bool plain = std::ranges::count(identity, ':') <= 1 && identity.find('%') == std::string::npos;
        remarks.fail("request",
                     fmt::format("X-3GPP-Intended-Identity{} is not a public identity of the subscriber",
                                 plain ? fmt::format(R"( "{}")", identity) : ""),
                     "TS 24.109 and TS 24.623 5.2.3");
    } else if (!quoted || bracketed) {
        remarks.warn("request", "X-3GPP-Intended-Identity is not a bare URI in double quotes",
                     "TS 24.109 shows it so, but servers are known to take other forms");
    }
}

void UaCheck::checkCredentials(const Exchange& exchange, Remarks& remarks) {
    const auto& request = exchange.request;
    if (toUpper(request.headers.find("Authorization").value_or("")).starts_with("BASIC ")) {
        remarks.warn("authentication", "the UE sends a password unasked, by Basic authentication", basis::harmful);
    }
    const auto credentials = readableCredentials(request);
    if (!credentials || !exchange.response.authenticated || setting_.auth == AuthMode::None ||
        setting_.quirks->on("no-auth")) {
        return;
    }
    checkDigestSpelling(request, remarks);
    if (credentials->has("qop")) {
        const auto nonce = credentials->get("nonce");
        const auto* last = counts_.find(nonce);
        if (credentials->nonceCount() != (last != nullptr ? *last : 0) + 1) {
            remarks.warn("authentication", "nc does not count the requests from 1, in hexadecimal", basis::remembered);
        }
        counts_.add(nonce, credentials->nonceCount());
    }
    // A server that gets a digest for another's realm can pose as the UE there.
    const auto realm = credentials->get("realm");
    if (setting_.auth == AuthMode::Gba && !sameIgnoringCase(realm.substr(realm.find('@') + 1), request.hostName())) {
        const auto text = fmt::format(R"(the UE answers the realm "{}", which names another server)", realm);
        if (request.tlsSuite) {
            remarks.fail("authentication", text, "TS 33.222 5.3");
        } else {
            remarks.warn("authentication", text, basis::remembered);
        }
    }
}

} // namespace xcapsim::conformance
