#include "client/line_record.hpp"

#include "simservs/status.hpp"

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

} // namespace

void LineRecord::sawDocument(const simservs::IndexedDocument& document) {
    sawServer();
    for (const auto& service : simservs::services) {
        if (document.view()[service.element].flaw.empty()) {
            info_.services[std::string(service.name)] = statusOf(document.view(), simservs::Subject::of(service)).state;
        } else {
            info_.services.erase(std::string(service.name));
        }
    }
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
