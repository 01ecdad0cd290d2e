#include "client/line_record.hpp"

#include "simservs/status.hpp"

#include <algorithm>

namespace xcapclient::client {
namespace {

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

/// Anyone may read the record, and a rule may be named after the caller that it is for.
bool mayHoldANumber(std::string_view name) {
    constexpr int digitsInARow = 5;
    const auto isDigit = [](char character, bool wanted) { return (character >= '0' && character <= '9') == wanted; };
    return std::search_n(name.begin(), name.end(), digitsInARow, true, isDigit) != name.end();
}

} // namespace

void LineRecord::sawDocument(const simservs::IndexedDocument& document) {
    sawServer();
    info_.services = simservs::knownStates(document.view());
    std::erase_if(info_.services, [](const auto& entry) { return mayHoldANumber(entry.first); });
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
        forgetServices();
    }
}

} // namespace xcapclient::client
