// The end of a search that has not found the document.
#include "discovery/discovery.hpp"
#include "discovery/wording.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::discovery {

void Discovery::fail(const Context& context) {
    const auto& last = log_.back();
    const auto& best = last.mostTelling();
    std::vector<Cause> causes;
    for (const auto& each : log_) {
        // Of a second turn that has timed out too, the first has said all that is known.
        const auto isSame = [&each](const Cause& other) { return other.bearer == each.bearer.title(); };
        if (const auto outcome = each.mostTelling().outcome;
            outcome > Outcome::NoAnswer || std::ranges::none_of(causes, isSame)) {
            causes.push_back({each.bearer.title(), outcome, causeOver(each)});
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
            throw NoDocument(error);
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
        const auto worked = remembered(best.server);
        error = withAddressAdvice(log, worked && worked->tls);
    }
    const bool aboutIdentity =
        best.server == Server::Xcap && (best.outcome == Outcome::NoDocument || best.outcome == Outcome::Refused);
    return aboutIdentity ? withIdentityAdvice(error, configuration_, identities_.known(), known_.lookup) : error;
}

} // namespace xcapclient::discovery
