#include "discovery/wording.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::discovery {
namespace {

std::string listOf(std::span<const Cause> causes) {
    std::vector<std::string> sentences;
    for (auto each = causes.begin(); each != causes.end(); ++each) {
        auto bearers = each->bearer;
        for (; each + 1 != causes.end() && std::string_view((each + 1)->error.what()) == each->error.what(); ++each) {
            bearers += " and " + (each + 1)->bearer;
        }
        sentences.push_back(fmt::format("Over {}: {}", bearers, each->error.what()));
    }
    return text::join(sentences, ". ");
}

std::string ownersAdvice(std::span<const Cause> causes, const Configuration& configuration) {
    const auto any = [causes](Outcome outcome) { return std::ranges::count(causes, outcome, &Cause::outcome) != 0; };
    std::string advice;
    if (any(Outcome::BearerDown)) {
        const bool isSaid = std::ranges::any_of(causes, [](const Cause& each) {
            return std::string_view(each.error.what()).find("radio") != std::string_view::npos;
        });
        advice += isSaid ? "" : "Switch the radio on if it is off, and check the coverage. ";
        advice += configuration.defaultRoute ? ""
                                             : "Wi-Fi is used only with `default-route = yes`, since a request "
                                               "names the subscriber in clear text. ";
    }
    if (any(Outcome::NeedsPause)) {
        advice += "Allow a pause of a few seconds with `xcapctl --pause-data` or the key `pause-data`, or switch "
                  "mobile data off for the call. ";
    }
    if (any(Outcome::NotXcap)) {
        advice += "A web page in the server's place may mean that the credit has run out. ";
    }
    return advice + (configuration.apn.name.empty()
                         ? "If the operator has another APN for XCAP, set `apn` for this card"
                         : "No other APN is tried while `apn` is set; check it, `apn-user` and `apn-password`");
}

std::string wordsFor(const Attempt& attempt) {
    if (attempt.speaker == Speaker::Server) {
        return attempt.status == 404 ? "404" : "found";
    }
    if (attempt.outcome == Outcome::BadCertificate) {
        return "its certificate does not verify, see `ca-file`";
    }
    if (attempt.status == 0) {
        return attempt.outcome == Outcome::NoDns ? "no address" : "no answer";
    }
    return fmt::format("{}{}", attempt.status,
                       attempt.outcome == Outcome::NotXcap ? " from another kind of server" : "");
}

} // namespace

Error errorFor(const xcap::Remote& remote, const xcap::Reply& reply, const Finding& finding) {
    const auto answered = fmt::format("reading the document: {} answered {}", remote.root().origin(), reply.describe());
    if (finding.outcome == Outcome::NotXcap && (reply.ok() || reply.status == 403 || reply.status == 404)) {
        const bool refuses = reply.status == 403;
        return {refuses ? ErrorCode::Forbidden : ErrorCode::BadResponse,
                fmt::format("{}, {}. A captive portal may be in the way, or xcap-root is wrong{}", answered,
                            reply.isWebPage() ? "with a web page" : "and not as the XCAP server does",
                            refuses ? ", or the server wants a certain `user-agent` or `header`" : "")};
    }
    if (finding.speaker == Speaker::Unknown && reply.status == 404) {
        return {ErrorCode::NotProvisioned, answered +
                                               ", without asking who we are. Either it is not the XCAP server, or "
                                               "the document is elsewhere; check xcap-root and xui"};
    }
    return remote.failure(reply, "reading the document");
}

Error withIdentityAdvice(const Error& error, const Configuration& configuration,
                         const std::vector<std::string>& identities, const xcap::Lookup& known) {
    if (std::ranges::count(identities, known.identity) != 0) {
        return {error.code(), fmt::format("{}. It was last read as {}, so no other identity is tried. If the "
                                          "subscription has changed, run `xcapctl reset`",
                                          error.what(), known.identity)};
    }
    if (!configuration.xui.empty() || error.code() == ErrorCode::BadResponse) {
        return error;
    }
    const bool hasNumber = std::ranges::any_of(identities, [](const auto& each) { return each.starts_with("tel:+"); });
    return {error.code(),
            fmt::format("{}. The document may be filed under {}: give it with `xcapctl identities NUMBER`",
                        error.what(),
                        hasNumber ? "another telephone number than was tried"
                                  : "the line's telephone number, which no card has told"),
            Reason::OwnNumber};
}

Error withAddressAdvice(const BearerLog& log, bool needsTls) {
    const auto& best = log.mostTelling();
    const auto& all = log.attempts;
    std::string hints;
    if (best.outcome > Outcome::BadCertificate &&
        std::ranges::count(all, Outcome::BadCertificate, &Attempt::outcome) != 0) {
        hints = "An HTTPS port has a certificate that does not verify; see `ca-file`. ";
    }
    // A 403 page is taken for a stranger's, but is also how a server turns away a handset that it does not know.
    if (const auto refusing = std::ranges::find(all, 403, &Attempt::status);
        refusing != all.end() && best.status != 403) {
        hints += fmt::format("{} answers 403, and may want a certain `user-agent`, `header` or `apn`. ",
                             refusing->location.address.origin());
    }
    return {best.error.code(),
            fmt::format("{}. {}{}If that stays so, ask the operator for {}", best.error.what(), hints,
                        needsTls ? "It has worked over HTTPS, so plain HTTP is not tried until a reset. " : "",
                        best.server == Server::Xcap
                            ? "the XCAP root (name, port and path) and its APN, and set `xcap-root`"
                            : "the name and port of the BSF, and set `bsf`")};
}

Error failureOfBearers(std::vector<Cause> causes, bool finished, const Configuration& configuration) {
    std::ranges::stable_sort(causes, std::greater(), &Cause::outcome);
    if (!finished) {
        return {ErrorCode::Timeout,
                fmt::format("the time ran out in the search for a bearer; try again, and it goes on from there{}{}",
                            causes.empty() ? "" : ". ", listOf(causes))};
    }
    const auto& first = causes.front();
    return {first.outcome == Outcome::NotXcap ? ErrorCode::Unreachable : first.error.code(),
            fmt::format("no bearer leads to the document. {}. {}", listOf(causes), ownersAdvice(causes, configuration)),
            std::ranges::count(causes, Outcome::NeedsPause, &Cause::outcome) != 0 ? Reason::PauseData
                                                                                  : first.error.reason()};
}

std::string describeBearers(std::span<const BearerLog> log) {
    std::vector<Cause> causes;
    for (const auto& each : log) {
        causes.push_back({each.bearer.title(), each.mostTelling().outcome, each.mostTelling().error});
    }
    return listOf(causes);
}

std::string describeAddresses(const BearerLog& log) {
    std::vector<Attempt> last;
    for (const auto& each : log.attempts) {
        std::erase_if(last, [&each](const Attempt& other) { return other.location.address == each.location.address; });
        last.push_back(each);
    }
    if (last.size() < 2) {
        return {};
    }
    std::ranges::stable_sort(last, {}, [](const Attempt& each) { return each.location.address.host; });
    std::string account;
    std::string host;
    for (const auto& each : last) {
        const auto& address = each.location.address;
        account += address.host == host ? ", " : fmt::format("{}{}: ", host.empty() ? "" : "; ", address.host);
        account += fmt::format("{}port {}{}{} ({})", address.tls ? "HTTPS " : "", address.port,
                               address.target.empty() ? "" : " under ", address.target, wordsFor(each));
        host = address.host;
    }
    return account;
}

} // namespace xcapclient::discovery
