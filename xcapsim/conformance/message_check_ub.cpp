#include "conformance/message_check.hpp"

#include <fmt/format.h>

namespace xcapsim::conformance {
namespace {

constexpr std::string_view ubClause = "TS 24.109 4.2";

bool isTmpi(std::string_view username) {
    return username.ends_with("@tmpi.bsf.3gppnetwork.org");
}

/// The BSF treats a nonce that is not its own as the start of a run, and challenges it.
bool opensRun(const DigestCredentials& credentials, const Response& response) {
    return credentials.get("nonce").empty() || (response.status == 401 && !credentials.has("auts"));
}

std::string alternatives(const std::vector<std::string>& names, const HandedOut& server) {
    std::string text;
    for (const auto& name : names) {
        text += (text.empty() ? "" : ", ") + name;
    }
    return fmt::format("{} or {}", text, server.authority());
}

} // namespace

std::vector<Finding> UbCheck::check(const Exchange& exchange) {
    const auto& request = exchange.request;
    const auto& response = exchange.response;
    const auto credentials = readableCredentials(request);
    const auto username = credentials ? credentials->get("username") : "";
    const bool opening = credentials && opensRun(*credentials, response);

    Remarks remarks;
    // A TMPI may be left over from another network, and its refusal is then no fault of the UE's.
    if (response.protocolError && !(opening && isTmpi(username))) {
        remarks.fail("authentication", describeRefusal(exchange), "TS 24.109 4.2 and RFC 3310");
    }
    if (!announces(request, "3gpp-gba-tmpi")) {
        remarks.fail("request", "a request to the BSF has no 3gpp-gba-tmpi in its User-Agent", ubClause);
    }
    if (const auto host = request.headers.find("Host").value_or(""); !bsf_.isNamedBy(host, namesFor(username))) {
        remarks.fail("request",
                     fmt::format(R"(a request to the BSF has the Host "{}", not {})", host,
                                 alternatives(namesFor(username), bsf_)),
                     "TS 34.229-5 A.22 and TS 23.003 16.2");
    }
    if (request.originForm() != "/") {
        remarks.fail("request", "a request to the BSF has another path than /", ubClause);
    }
    if (opening) {
        checkOpening(*credentials, remarks);
        checkUsername(username, response, remarks);
    } else if (credentials && !response.protocolError && credentials->get("nc") != "00000001") {
        remarks.fail("authentication", "the answer to the BSF's challenge has another nc than 00000001",
                     "RFC 2617 3.2.2");
    }
    checkDigestSpelling(request, remarks);
    if (!opening && response.status == 200) {
        bootstrapped_ = true;
        tmpiHeld_ = setting_.quirks->on("tmpi") || setting_.quirks->on("forget-tmpi");
    }
    return remarks.take();
}

/// TS 23.003 16.2: the name follows the application whose identity is used. Both may have the same identity.
std::vector<std::string> UbCheck::namesFor(const std::string& username) const {
    const auto& subscriber = setting_.subscriber;
    auto names = subscriber.bsfNames();
    if (subscriber.impi != subscriber.imsiImpi() &&
        (username == subscriber.impi || username == subscriber.imsiImpi())) {
        return {username == subscriber.impi ? names.front() : names.back()};
    }
    return names;
}

void UbCheck::checkOpening(const DigestCredentials& credentials, Remarks& remarks) const {
    if (!credentials.get("nonce").empty() || !credentials.get("response").empty()) {
        remarks.fail("authentication", "the first request to the BSF has a nonce or a response that is not empty",
                     ubClause);
    }
    const auto realm = credentials.get("realm");
    const auto names = namesFor(credentials.get("username"));
    if (bsf_.isNamedBy(realm, names)) {
        return;
    }
    const auto text =
        fmt::format(R"(the first request to the BSF has the realm "{}", not {})", realm, alternatives(names, bsf_));
    const auto& subscriber = setting_.subscriber;
    if (sameIgnoringCase(realm, subscriber.homeDomain()) ||
        sameIgnoringCase(realm, subscriber.impi.substr(subscriber.impi.rfind('@') + 1))) {
        remarks.warn("authentication", text, "TS 24.109 4.2 asks for the BSF's name, but also speaks of the network's");
    } else {
        remarks.fail("authentication", text, ubClause);
    }
}

void UbCheck::checkUsername(const std::string& username, const Response& response, Remarks& remarks) {
    const auto& subscriber = setting_.subscriber;
    if (username == subscriber.imsiImpi() && username != subscriber.impi) {
        remarks.warn("authentication", "the UE bootstraps with the IMSI, although the subscriber has an ISIM's IMPI",
                     "TS 34.229-5 A.22 forbids it if the card has an ISIM, which cannot be seen from here");
    }
    if (!isTmpi(username)) {
        if (tmpiHeld_) {
            remarks.warn("authentication", "the UE bootstraps with its IMPI, although it holds a TMPI",
                         "TS 24.109 4.2 asks for the TMPI, but the UE may have lost it");
        }
        return;
    }
    if (response.status == 401) {
        return;
    }
    tmpiHeld_ = false;
    if (bootstrapped_ && !setting_.quirks->on("forget-tmpi")) {
        remarks.fail("authentication",
                     setting_.quirks->on("tmpi") ? "the TMPI is not the one that follows from the last bootstrapping"
                                                 : "the UE sends a TMPI, although the BSF has offered none",
                     "TS 24.109 4.2 and TS 33.220 B.4");
    }
}

} // namespace xcapsim::conformance
