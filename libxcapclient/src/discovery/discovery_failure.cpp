// The error of a search that has not found the document: the most telling cause, and what the user can do.
#include "discovery/discovery.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::discovery {
namespace {

Outcome outcomeOver(const BearerLog& log) {
    return log.mostTelling().outcome;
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

/// `needsTls`: the server has worked over HTTPS.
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

std::string ownersAdvice(std::span<const BearerLog> causes, const Configuration& configuration) {
    const auto any = [causes](Outcome outcome) { return std::ranges::count(causes, outcome, outcomeOver) != 0; };
    std::string advice;
    if (any(Outcome::BearerDown)) {
        const bool isSaid = std::ranges::any_of(causes, [](const BearerLog& each) {
            return std::string_view(each.mostTelling().error.what()).find("radio") != std::string_view::npos;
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

Error failureOfBearers(std::vector<BearerLog> causes, bool finished, const Configuration& configuration) {
    std::ranges::stable_sort(causes, std::greater(), outcomeOver);
    if (!finished) {
        return {ErrorCode::Timeout, "the time ran out in the search for a bearer; try again, and it goes on from "
                                    "there. " +
                                        describeBearers(causes)};
    }
    const auto& first = causes.front().mostTelling();
    return {first.outcome == Outcome::NotXcap ? ErrorCode::Unreachable : first.error.code(),
            fmt::format("no bearer leads to the document. {}. {}", describeBearers(causes),
                        ownersAdvice(causes, configuration)),
            std::ranges::count(causes, Outcome::NeedsPause, outcomeOver) != 0 ? Reason::PauseData
                                                                              : first.error.reason()};
}

} // namespace

void Discovery::fail(const Context& context) {
    const auto& last = log_.back();
    const auto& best = last.mostTelling();
    std::vector<BearerLog> causes;
    for (const auto& each : log_) {
        // Of a second turn that has timed out too, the first has said all that is known.
        const auto isSame = [&each](const BearerLog& other) { return other.bearer.title() == each.bearer.title(); };
        if (outcomeOver(each) > Outcome::NoAnswer || std::ranges::none_of(causes, isSame)) {
            causes.emplace_back(BearerLog{each.bearer, {each.mostTelling()}}).attempts.front().error = causeOver(each);
        }
    }
    const bool isFinal = !link_.hasChoice() || best.outcome == Outcome::Failed ||
                         (best.outcome == Outcome::NoDocument && best.speaker == Speaker::Server);
    const bool finished =
        search_.untried.empty() && (search_.hadFairTurn || causes.size() < log_.size() || !context.expired());
    const auto error = isFinal ? causeOver(last) : failureOfBearers(causes, finished, configuration_);

    if (best.server == Server::Xcap && best.outcome >= Outcome::NoDocument) {
        xcap_.current = best.location.address;
        remote_.emplace(session_, xcap_.current, locations().front().lookup);
        const auto first = std::ranges::find(last.attempts, locations().front(), &Attempt::location);
        if (first != last.attempts.end() && first->status == 404 && first->outcome == Outcome::NoDocument &&
            !best.endsSearch()) {
            throw NoDocument(error.code(), error.what(), error.reason());
        }
    }
    if (configuration_.stopAfter403 && error.code() == ErrorCode::Forbidden &&
        (!isFinal || best.outcome == Outcome::Refused)) {
        forbidden_ = Error(
            ErrorCode::Forbidden,
            fmt::format("with `after-403 = stop`, the server is not asked again until `xcapctl reset`, a restart or "
                        "another card. The last time, {}",
                        error.what()),
            error.reason());
    }
    if (!isFinal || best.outcome == Outcome::BearerDown) {
        throw NoBearer(error.code(), error.what(), error.reason());
    }
    throw Error(error);
}

Error Discovery::causeOver(const BearerLog& log) const {
    const auto& best = log.mostTelling();
    auto error = best.error;
    if (best.kind != Attempt::Kind::BringUp && !of(best.server).origins.empty() && best.speaker != Speaker::Server &&
        best.outcome >= Outcome::NoDns && best.outcome <= Outcome::NoDocument) {
        error = withAddressAdvice(log, needsTls(best.server));
    }
    const bool aboutIdentity =
        best.server == Server::Xcap && (best.outcome == Outcome::NoDocument || best.outcome == Outcome::Refused);
    return aboutIdentity ? withIdentityAdvice(error, configuration_, identities_.known(), known_.lookup) : error;
}

} // namespace xcapclient::discovery
