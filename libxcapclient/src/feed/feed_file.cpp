#include "feed/feed_file.hpp"

#include "base/clock.hpp"
#include "os/os.hpp"
#include "sim/subscriber.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <fmt/format.h>
#include <functional>

namespace xcapclient::feed {
namespace {

constexpr std::string_view feedOpening = "xcapd services 1";
constexpr std::string_view feedExtension = ".services";
constexpr std::string_view cardFeedPrefix = "card-";

Feed::Duration sinceBoot() {
    return std::chrono::floor<Feed::Duration>(BootClock::now().time_since_epoch());
}

Feed::Duration sinceEpoch() {
    return std::chrono::floor<Feed::Duration>(std::chrono::system_clock::now().time_since_epoch());
}

/// Where a sandbox hides the kernel's, one that lasts as long as this process.
const std::string& bootId() {
    static const std::string id(text::trim(os::readFile("/proc/sys/kernel/random/boot_id", 64)
                                               .value_or(std::to_string(BootClock::now().time_since_epoch().count()))));
    return id;
}

/// Takes the first word off `line`.
std::string_view takeWord(std::string_view& line) {
    const auto word = line.substr(0, line.find(' '));
    line.remove_prefix(std::min(line.size(), word.size() + 1));
    return word;
}

/// The same for a span of time. None is longer than the calendar, so sums of them cannot overflow.
template <typename Unit>
std::optional<Unit> takeSpan(std::string_view& line) {
    constexpr auto longest = Unit(simservs::noEnd - simservs::noStart).count();
    const auto word = takeWord(line);
    std::int64_t count = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
    const bool valid = error == std::errc() && end == word.data() + word.size() && -longest < count && count < longest;
    return valid ? std::optional(Unit(count)) : std::nullopt;
}

std::string linesOf(const Timeline& timeline) {
    std::string lines = timeline.manyRules ? "\nrules many" : "";
    for (const auto& [subject, state] : timeline.states) {
        lines += fmt::format("\n{} {}", name(state), subject);
    }
    for (const auto& moment : timeline.moments) {
        lines += fmt::format("\nat {}", moment.time.time_since_epoch().count());
        for (const auto& [subject, state] : moment.states) {
            lines += fmt::format("\n{} {}", state ? name(*state) : "unknown", subject);
        }
        for (const auto& subject : moment.others) {
            lines += "\nchanged " + subject;
        }
    }
    return lines;
}

/// False for a line that linesOf() does not write.
bool addLine(Timeline& timeline, std::string_view line) {
    auto& moments = timeline.moments;
    if (line == "rules many") {
        timeline.manyRules = true;
        return true;
    }
    const auto word = takeWord(line);
    if (word == "at") {
        const auto time = takeSpan<std::chrono::seconds>(line);
        if (!time || moments.size() > Timeline::mostMoments ||
            (!moments.empty() && Time(*time) <= moments.back().time)) {
            return false;
        }
        moments.push_back({Time(*time)});
        return true;
    }
    const auto base = line.substr(0, line.find('/'));
    if (!mayBeShown(line) || (simservs::findService(base) == nullptr && simservs::findGroup(base) == nullptr &&
                              !line.starts_with(simservs::rulePrefix))) {
        return false;
    }
    for (const auto state : {State::Active, State::Inactive, State::NotProvisioned, State::Mixed}) {
        if (word == name(state)) {
            return moments.empty() ? timeline.states.emplace(line, state).second
                                   : moments.back().states.emplace(line, state).second;
        }
    }
    return !moments.empty() &&
           (word == "changed" ? moments.back().others.emplace(line).second
                              : word == "unknown" && moments.back().states.emplace(line, std::nullopt).second);
}

/// For a clock that tells nothing: all that a moment changes is unknown.
void dropMoments(Timeline& timeline) {
    for (auto& moment : timeline.moments) {
        for (auto& [subject, state] : moment.states) {
            state.reset();
        }
    }
    timeline.advanceTo(Time::max());
}

} // namespace

Feed Feed::of(const simservs::View& view) {
    const auto lead = view.facts().now.time_since_epoch() - sinceBoot();
    return {Timeline::of(view), currentTime(), lead};
}

std::chrono::sys_time<Feed::Duration> Feed::now() const {
    return std::chrono::sys_time<Duration>(sinceBoot() + serverLead);
}

FeedFile::FeedFile(const std::string& stateDirectory, const std::string& name, WarningSink warn)
    : file_(stateDirectory, name + std::string(feedExtension), "the states of the services", std::move(warn)) {}

std::string FeedFile::nameFor(const Configuration& line, const sim::Identity* card) {
    const auto keys = withCardKeys(line, card != nullptr ? card->imsi : "");
    const auto subscriber =
        fmt::format("{} {} {}", card != nullptr ? card->cardId : line.sim.lineName, keys.xui, keys.auth.digestUsername);
    const bool mustBeRead = card != nullptr && line.sim.source != sim::Source::Soft;
    return fmt::format("{}{}", mustBeRead ? cardFeedPrefix : "line-", sim::fingerprint(asBytes(subscriber)));
}

bool FeedFile::existsForSomeCard(const std::string& stateDirectory) {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(stateDirectory, error), end; entry != end; entry.increment(error)) {
        if (const auto file = entry->path().filename().string();
            file.starts_with(cardFeedPrefix) && file.ends_with(feedExtension)) {
            return true;
        }
    }
    return false;
}

Feed FeedFile::read() {
    const auto content = file_.readLines(feedOpening, 256 * std::size_t{1024});
    std::vector<std::string_view> lines(content.begin(), content.end());
    if (lines.size() < 2 || takeWord(lines[0]) != "checked" || takeWord(lines[1]) != "clock") {
        return {};
    }
    const auto checked = takeSpan<std::chrono::seconds>(lines[0]);
    const auto overBoot = takeSpan<Feed::Duration>(lines[1]);
    const auto overDevice = takeSpan<Feed::Duration>(lines[1]);
    Timeline timeline;
    if (!checked || checked->count() < 0 || !overBoot || !overDevice ||
        !std::all_of(lines.begin() + 2, lines.end(), std::bind_front(addLine, std::ref(timeline)))) {
        return {};
    }
    stored_ = {std::hash<std::string>()(linesOf(timeline)), Time(*checked), *overBoot, *overDevice};

    Feed feed{std::move(timeline), stored_.checked, *overBoot};
    // Across a reboot only this machine's clock has run on, unless it has been reset.
    if (lines[1] != bootId()) {
        feed.serverLead = sinceEpoch() + *overDevice - sinceBoot();
        if (currentTime() < feed.checked) {
            dropMoments(feed.timeline);
        }
    }
    feed.advance();
    return feed;
}

void FeedFile::write(const Feed& feed) {
    constexpr std::chrono::seconds jitter{5};
    const auto lines = linesOf(feed.timeline);
    const Stored next{std::hash<std::string>()(lines), feed.checked, feed.serverLead,
                      feed.now().time_since_epoch() - sinceEpoch()};
    const bool sameClocks = std::chrono::abs(next.overBoot - stored_.overBoot) < jitter &&
                            std::chrono::abs(next.overDevice - stored_.overDevice) < jitter;
    if (next.timeline == stored_.timeline && (sameClocks || feed.timeline.moments.empty()) &&
        std::chrono::abs(next.checked - stored_.checked) < std::chrono::days(1)) {
        return;
    }
    stored_ = next;
    if (!file_.writeOrWarn(fmt::format("{}\nchecked {}\nclock {} {} {}{}\nend\n", feedOpening,
                                       next.checked.time_since_epoch().count(), next.overBoot.count(),
                                       next.overDevice.count(), bootId(), lines))) {
        static_cast<void>(file_.writeOrWarn("")); // or a restart would bring back the states of before
    }
}

} // namespace xcapclient::feed
