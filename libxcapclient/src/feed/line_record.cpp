#include "feed/line_record.hpp"

#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace xcapclient {

std::string_view name(LineState state) {
    constexpr std::array names{"unknown", "ready", "no-sim", "sim-locked", "unreachable", "forbidden", "auth-failed"};
    return names.at(static_cast<std::size_t>(state));
}

std::string_view name(Authentication authentication) {
    constexpr std::array names{"unknown", "none", "digest", "gba-me", "gba-u"};
    return names.at(static_cast<std::size_t>(authentication));
}

} // namespace xcapclient

namespace xcapclient::feed {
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

Timeline::Names namesThatDiffer(const std::map<std::string, std::size_t>& one,
                                const std::map<std::string, std::size_t>& other) {
    std::vector<std::pair<std::string, std::size_t>> differing;
    std::ranges::set_symmetric_difference(one, other, std::back_inserter(differing));
    Timeline::Names names;
    for (const auto& [name, fingerprint] : differing) {
        names.insert(name);
    }
    return names;
}

} // namespace

LineInfo LineRecord::info() const {
    const std::lock_guard lock(mutex_);
    auto feed = feed_;
    feed.advance();
    auto info = info_;
    info.rulesListed = feed.timeline.listsRules();
    info.services = std::move(feed.timeline.states);
    info.checked = feed.checked;
    if (!feed.timeline.moments.empty()) {
        info.nextChange = std::max(feed.timeline.moments.front().time - feed.now(), Feed::Duration::zero());
    }
    return info;
}

void LineRecord::sawDocument(const simservs::IndexedDocument& document, Writer writer) {
    auto feed = Feed::of(document.view());
    Fingerprints fingerprints;
    for (const auto& status : simservs::knownStatuses(document.view())) {
        fingerprints[feed.timeline.publicName(status.service, status.group.value_or(""))] +=
            std::hash<std::string>()(status.version);
    }
    unstored_ = true;
    const std::lock_guard lock(mutex_);
    info_.state = LineState::Ready;
    passed_.merge(feed_.timeline.advanceTo(document.view().facts().now));
    feed_ = std::move(feed);
    auto& differing = writer == Writer::Us ? effects_.changed.emplace() : effects_.found;
    if (std::exchange(comparable_, true) || writer == Writer::Us) {
        for (const auto& name : namesThatDiffer(latest_, fingerprints)) {
            text::addOnce(differing, name);
        }
    }
    latest_ = std::move(fingerprints);
    if (!reported_) {
        reported_ = latest_;
    }
}

void LineRecord::sawNoDocument() {
    unstored_ = true;
    const std::lock_guard lock(mutex_);
    feed_ = {};
    latest_.clear();
    comparable_ = false;
}

void LineRecord::useFile(FeedFile file) {
    file_ = std::move(file);
    auto feed = file_.read();
    const std::lock_guard lock(mutex_);
    feed_ = std::move(feed);
}

void LineRecord::store() {
    if (std::exchange(unstored_, false)) {
        std::unique_lock lock(mutex_);
        const auto feed = feed_;
        lock.unlock();
        file_.write(feed);
    }
}

std::vector<std::string> LineRecord::takeChanges() {
    const std::lock_guard lock(mutex_);
    auto names = std::exchange(passed_, {});
    names.merge(feed_.advance());
    if (reported_) {
        names.merge(namesThatDiffer(std::exchange(*reported_, latest_), latest_));
    }
    return {names.begin(), names.end()};
}

void LineRecord::sawSubjects(std::vector<std::string> subjects) {
    const std::lock_guard lock(mutex_);
    effects_.subjects = std::move(subjects);
}

Effects LineRecord::takeEffects() {
    const std::lock_guard lock(mutex_);
    return std::exchange(effects_, {});
}

void LineRecord::sawServer() {
    const std::lock_guard lock(mutex_);
    info_.state = LineState::Ready;
}

void LineRecord::sawCard() {
    const std::lock_guard lock(mutex_);
    if (info_.state == LineState::NoSim || info_.state == LineState::SimLocked) {
        info_.state = LineState::Unknown;
    }
}

void LineRecord::sawIdentity(const sim::Identity& card) {
    const std::lock_guard lock(mutex_);
    info_.homeOperator = card.imsi.substr(0, 3 + card.mncLength);
}

void LineRecord::sawAnotherCard() {
    const std::lock_guard lock(mutex_);
    info_ = {.cardChanges = info_.cardChanges + 1};
    comparable_ = false;
}

void LineRecord::sawScheme(auth::Scheme scheme) {
    constexpr std::array byScheme{Authentication::Unknown, Authentication::None, Authentication::Digest,
                                  Authentication::GbaMe, Authentication::GbaU};
    const std::lock_guard lock(mutex_);
    info_.authentication = byScheme.at(static_cast<std::size_t>(scheme));
}

void LineRecord::sawFailure(const Error& error, std::span<const simservs::Service> written) {
    const std::lock_guard lock(mutex_);
    info_.state = stateAfter(error, info_.state);
    if (error.code() == ErrorCode::Unconfirmed) {
        feed_.timeline.forget(written);
        unstored_ = true;
    }
}

void LineRecord::forget() {
    const std::lock_guard lock(mutex_);
    info_ = {.cardChanges = info_.cardChanges};
}

} // namespace xcapclient::feed
