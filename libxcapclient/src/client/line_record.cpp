#include "client/line_record.hpp"

#include "simservs/status.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <iterator>

namespace xcapclient::client {
namespace {

/// The record stays in memory between calls, so it must not grow with the document.
constexpr std::ptrdiff_t mostRulesByName = 100;

LineState stateAfter(const Error& error, LineState before) {
    switch (error.code()) {
    case ErrorCode::SimError:
        return dynamic_cast<const sim::Locked*>(&error) != nullptr ? LineState::SimLocked : LineState::NoSim;
    case ErrorCode::Unreachable:
    case ErrorCode::Timeout:
    case ErrorCode::BadResponse:
        return LineState::Unreachable;
    case ErrorCode::Forbidden:
        return LineState::Forbidden;
    case ErrorCode::AuthFailed:
        return LineState::AuthFailed;
    case ErrorCode::NotProvisioned:
    case ErrorCode::Rejected:
    case ErrorCode::Password:
    case ErrorCode::Conflict:
        return LineState::Ready;
    case ErrorCode::Unconfirmed:
        return LineState::Unknown;
    default:
        return before;
    }
}

bool isRule(std::string_view name) {
    return name.starts_with(simservs::rulePrefix);
}

/// Anyone may read the record, and a rule may be named after the caller that it is for.
bool mayHoldANumber(std::string_view name) {
    constexpr int digitsInARow = 5;
    const auto isDigit = [](char character, bool wanted) { return (character >= '0' && character <= '9') == wanted; };
    return std::search_n(name.begin(), name.end(), digitsInARow, true, isDigit) != name.end();
}

/// Of its own settings. What overrides it, and the order of its list, are left aside.
std::size_t fingerprintOf(const Status& status) {
    auto text = fmt::format("{}\n{}\n{}\n{}\n{}\n{}\n{}\n{}\n", status.service, name(status.state),
                            status.target.value_or(""), status.timer.value_or(0), status.perCall.value_or(false),
                            status.summary.value_or(""), status.start.value_or(""), status.end.value_or(""));
    for (const auto& [flag, on] : status.flags) {
        text += fmt::format("{}={}\n", flag, on);
    }
    auto list = status.identities.value_or(std::vector<std::string>());
    std::ranges::sort(list);
    for (const auto& identity : list) {
        text.append(identity).push_back('\n');
    }
    return std::hash<std::string>()(text);
}

} // namespace

void LineRecord::sawDocument(const simservs::IndexedDocument& document) {
    sawServer();
    const auto statuses = simservs::knownStatuses(document.view());
    const bool manyRules = std::ranges::count_if(statuses, isRule, &Status::service) > mostRulesByName;
    info_.services = simservs::knownStates(document.view());
    latest_.clear();
    for (const auto& status : statuses) {
        const bool goesByGroup = isRule(status.service) && (manyRules || mayHoldANumber(status.service));
        if (isRule(status.service) && !goesByGroup) {
            info_.services.emplace(status.service, status.state);
        }
        latest_[goesByGroup ? status.group.value_or("") : status.service] += fingerprintOf(status);
    }
    if (!reported_) {
        reported_ = latest_;
    }
}

void LineRecord::sawNoDocument() {
    info_.services.clear();
    latest_.clear();
}

std::vector<std::string> LineRecord::takeChanges() {
    if (!reported_ || *reported_ == latest_) {
        return {};
    }
    Fingerprints differing;
    std::ranges::set_symmetric_difference(*reported_, latest_, std::inserter(differing, differing.end()));
    reported_ = latest_;
    std::vector<std::string> names;
    std::ranges::transform(differing, std::back_inserter(names), &Fingerprints::value_type::first);
    return names;
}

void LineRecord::sawCard() {
    if (info_.state == LineState::NoSim || info_.state == LineState::SimLocked) {
        info_.state = LineState::Unknown;
    }
}

void LineRecord::sawIdentity(const sim::Identity& card) {
    info_.homeOperator = card.imsi.substr(0, 3 + card.mncLength);
}

void LineRecord::sawScheme(auth::Scheme scheme) {
    constexpr std::array byScheme{Authentication::Unknown, Authentication::None, Authentication::Digest,
                                  Authentication::GbaMe, Authentication::GbaU};
    info_.authentication = byScheme.at(static_cast<std::size_t>(scheme));
}

void LineRecord::sawFailure(const Error& error) {
    info_.state = stateAfter(error, info_.state);
    if (error.code() == ErrorCode::Unconfirmed) {
        info_.services.clear();
    }
}

} // namespace xcapclient::client
