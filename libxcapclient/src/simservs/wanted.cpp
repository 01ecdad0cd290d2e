#include "simservs/wanted.hpp"

#include "simservs/builder.hpp"
#include "simservs/errors.hpp"
#include "simservs/foreign.hpp"
#include "simservs/status.hpp"
#include "simservs/version.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

/// Each is an edit of the whole document.
constexpr std::size_t mostRulesMade = 100;

/// The settings of `wanted` that `status` does not have already.
Options differingSettings(const Options& wanted, const Status& status, std::string_view country) {
    Options options{.classes = wanted.classes};
    if (wanted.target && !hasTarget(status, *wanted.target, country)) {
        options.target = wanted.target;
    }
    if (wanted.timer != status.timer) {
        options.timer = wanted.timer;
    }
    if (wanted.identities &&
        partyKeys(*wanted.identities) != partyKeys(status.identities.value_or(std::vector<std::string>()))) {
        options.identities = wanted.identities;
    }
    for (const auto& [flag, held] : withDefaults(status.flags)) {
        if (const auto ours = wanted.flags.find(flag); ours != wanted.flags.end() && ours->second != held) {
            options.flags.insert(*ours);
        }
    }
    return options;
}

bool isEmpty(const Options& settings) {
    return !settings.target && !settings.timer && !settings.identities && settings.flags.empty();
}

bool samePeriod(const Options& wanted, const Status& status) {
    return parseGivenTime(wanted.end, "end").value_or(noEnd) == parseGivenTime(status.end, "end").value_or(noEnd) &&
           (!wanted.start || parseGivenTime(wanted.start, "start") == parseGivenTime(status.start, "start"));
}

bool isToBeOn(const Entry& entry, const Status& status) {
    return entry.wanted.state.value_or(status.state) == State::Active;
}

/// No value where the service is as it is wanted.
std::optional<Request> serviceRequest(const Entry& entry, const Status& status, Action action,
                                      std::string_view country) {
    const auto& wanted = entry.wanted;
    auto options = differingSettings(wanted.options, status, country);
    const bool wasOn = status.state == State::Active;
    if (action == Action::Activate) {
        const bool keepsPeriod = !wanted.state && !wanted.options.start && !wanted.options.end;
        if (wasOn && isEmpty(options) && (keepsPeriod || samePeriod(wanted.options, status))) {
            return std::nullopt;
        }
        options.start = keepsPeriod ? status.start : wanted.options.start;
        options.end = keepsPeriod ? status.end : wanted.options.end;
        return Request::make(Action::Activate, entry.label(), options);
    }
    const bool erases = options.identities && options.identities->empty();
    // A rule is not made just to be off.
    if (erases || (status.state == State::NotProvisioned && !options.target && !options.identities)) {
        options = {.classes = options.classes};
    }
    const bool perCallDiffers = wanted.perCall && *wanted.perCall != status.perCall.value_or(false);
    if (!isEmpty(options)) {
        auto request = Request::make(Action::Activate, entry.label(), options);
        request.action = Action::Deactivate; // which writes the settings, and leaves the service off
        return request;
    }
    options.erase = erases;
    options.perCall = wanted.perCall.value_or(false);
    return wasOn || erases || perCallDiffers ? std::optional(Request::make(Action::Deactivate, entry.label(), options))
                                             : std::nullopt;
}

/// No value where the rule has the wanted settings, or is to be off and is missing or over.
std::optional<Request> remakeRequest(const Entry& entry, const Status& status, const LineFacts& facts) {
    const auto& wanted = entry.wanted.options;
    const bool on = isToBeOn(entry, status);
    const auto keptIfLeftOut = [](const auto& given, const auto& held) { return given ? given : held; };
    auto options = wanted;
    options.start = keptIfLeftOut(wanted.start, status.start);
    options.end = keptIfLeftOut(wanted.end, status.end);
    options.callers = keptIfLeftOut(wanted.callers, status.callers);
    options.anonymous = wanted.anonymous || status.anonymous;
    const bool same =
        isEmpty(differingSettings(wanted, status, facts.country)) && samePeriod(options, status) &&
        options.anonymous == status.anonymous.has_value() &&
        (!options.callers || (status.callers && partyKeys(*options.callers) == partyKeys(*status.callers)));
    const bool missing = status.state == State::NotProvisioned;
    if ((same && !missing) || (!on && (missing || parseGivenTime(options.end, "end").value_or(noEnd) <= facts.now))) {
        return std::nullopt;
    }
    const auto service = keptIfLeftOut(entry.wanted.narrows, status.narrows);
    if (!service) {
        throw Error(missing ? ErrorCode::NotProvisioned : ErrorCode::InvalidArgs,
                    fmt::format("{} {}, and cannot be made from a service; leave it out", text::excerpt(entry.label()),
                                missing ? "is not in the document" : "has other settings"));
    }
    options.identities = options.callers ? std::nullopt : keptIfLeftOut(wanted.identities, status.identities);
    options.rule = entry.subject.rule.substr(rulePrefix.size());
    options.ifVersion.reset();
    return Request::make(Action::Activate, *service, options);
}

/// The document on its way, with what it says.
class Draft {
public:
    Draft(xml::Document document, Policy policy, LineFacts facts)
        : document_(std::move(document)), policy_(std::move(policy)), facts_(std::move(facts)) {}

    const View& view() {
        if (!view_) {
            statuses_ = statusesByName(view_.emplace(document_, facts_));
            facts_ = view_->facts();
        }
        return *view_;
    }

    Status status(const Entry& entry) { return entry.statusIn(view(), statuses_); }

    void carryOut(const Request& request) {
        forget();
        document_ = edit(std::move(document_), request, policy_, facts_);
    }

    /// In one pass, since there may be thousands. The first of each element is edited with care, which wakes the
    /// element.
    void switchRules(std::set<std::string> labels, Action action) {
        for (const auto& each : elements) {
            const auto& rules = view()[each.element].rules;
            const auto first =
                std::ranges::find_if(rules, [&labels](const Rule& rule) { return labels.contains(rule.ownLabel()); });
            if (first == rules.end()) {
                continue;
            }
            carryOut(Request::make(action, first->ownLabel(), {}));
            const Builder builder(document_.root, each.element);
            for (const auto& rule : view()[each.element].rules) {
                if (auto& node = builder.rules(document_.root)[rule.position]; labels.erase(rule.ownLabel()) > 0) {
                    action == Action::Activate ? Builder::clearDeactivated(node) : builder.setDeactivated(node);
                }
            }
            forget();
        }
    }

    xml::Document take() { return std::move(document_); }

private:
    void forget() {
        view_.reset();
        statuses_.clear();
    }

    xml::Document document_;
    Policy policy_;
    LineFacts facts_;
    std::optional<View> view_;
    std::map<std::string, Status> statuses_;
};

/// Does `step`, and names the entry in its error.
template <typename Step>
void forEntry(const Entry& entry, const Step& step) {
    try {
        step();
    } catch (const Error& error) {
        const auto label = text::excerpt(entry.label());
        if (std::string_view(error.what()).starts_with(label)) {
            throw;
        }
        throw Error(error.code(), fmt::format("{}: {}", label, error.what()), error.reason());
    }
}

/// A service's entry and that of its timed rule speak of the same target and period.
void requireRuleKept(const Options& wanted, const Status& before, const Status& after) {
    if ((wanted.target && before.target != after.target) || (wanted.start && before.start != after.start) ||
        (wanted.end && before.end != after.end)) {
        throw rejected("{} and its service are given different targets or times. Nothing was written; make "
                       "them agree, or leave one out",
                       text::excerpt(before.service));
    }
}

/// Passing over "callers" would forward or bar every call.
void checkKeysFit(const Entry& entry) {
    const auto& wanted = entry.wanted;
    const bool isRule = entry.subject.isRule();
    if (!isRule && (wanted.options.callers || wanted.options.anonymous || wanted.narrows)) {
        throw invalidArgs(R"("callers", "anonymous" and "narrows" are for a rule/ID)");
    }
    if (wanted.perCall && (isRule || entry.subject.members.front().kind() != Kind::Restriction)) {
        throw invalidArgs(R"("per-call" is for oir and tir)");
    }
}

/// Those entries that are to be on, or those that are to be off. Rules come first, since a service's status may be
/// theirs.
void editEntries(Draft& draft, std::span<const Entry* const> entries, Action action) {
    std::vector<std::pair<const Entry*, Request>> remakes;
    std::set<std::string> switched;
    const auto country = draft.view().facts().country;
    for (const auto* entry : entries) {
        if (!entry->subject.isRule()) {
            continue;
        }
        forEntry(*entry, [&] {
            const auto status = draft.status(*entry);
            auto remake = remakeRequest(*entry, status, draft.view().facts());
            if ((remake || status.state == State::Active) != (action == Action::Activate)) {
                switched.insert(entry->label());
            }
            if (remake) {
                remakes.emplace_back(entry, std::move(*remake));
            }
        });
    }
    if (remakes.size() > mostRulesMade) {
        throw invalidArgs("{} rules would have to be made or rewritten; the limit for one call is {}", remakes.size(),
                          mostRulesMade);
    }
    for (const auto& remake : remakes) {
        forEntry(*remake.first, [&] { draft.carryOut(remake.second); });
    }
    draft.switchRules(std::move(switched), action);
    std::vector<std::pair<const Entry*, Status>> rules;
    for (const auto* entry : entries) {
        if (entry->subject.isRule()) {
            rules.emplace_back(entry, draft.status(*entry));
        }
    }
    for (const auto* entry : entries) {
        forEntry(*entry, [&] {
            if (const auto request = entry->subject.isRule()
                                         ? std::nullopt
                                         : serviceRequest(*entry, draft.status(*entry), action, country)) {
                draft.carryOut(*request);
            }
        });
    }
    for (const auto& [entry, before] : rules) {
        requireRuleKept(entry->wanted.options, before, draft.status(*entry));
    }
}

} // namespace

std::string Entry::label() const {
    return subject.isRule() ? subject.rule : labelOf(subject.name, media.value_or(Media::Audio));
}

Status Entry::statusIn(const View& view, const std::map<std::string, Status>& known) const {
    if (const auto found = known.find(label()); found != known.end()) {
        return found->second;
    }
    if (!subject.isRule()) {
        requireReadable(view, subject);
        return statusOf(view, subject, media);
    }
    requireReadableRules(view, label());
    return {label()};
}

bool hasTarget(const Status& status, const std::string& target, std::string_view country) {
    // A local number that merely ends as the stored one does may be another phone.
    const bool global = target.starts_with('+') || dialledNumber(target).value_or("").starts_with('+');
    return target == status.number || target == status.target ||
           (global && status.target && keepsNumber(target, *status.target, country));
}

std::vector<Entry> entriesOf(std::span<const Wanted> wanted, std::optional<unsigned> classes) {
    std::vector<Entry> entries;
    std::set<std::string> labels;
    for (const auto& each : wanted) {
        const auto query = Request::make(Action::Query, each.service, {});
        Entry entry{each, query.subject, query.options.media};
        if (entry.subject.isGroup() || each.state == State::NotProvisioned) {
            continue;
        }
        if (each.state == State::Mixed || !labels.insert(entry.label()).second) {
            throw invalidArgs("{} {}", text::excerpt(entry.label()),
                              each.state == State::Mixed ? "cannot be mixed" : "is named twice");
        }
        forEntry(entry, [&entry] { checkKeysFit(entry); });
        if (!entry.subject.isRule() && !entry.media) {
            entry.wanted.options.classes = classes;
        }
        entries.push_back(std::move(entry));
    }
    // A change of a service reaches its video rules, so those come after it.
    std::ranges::stable_sort(entries, {}, [](const Entry& entry) {
        return std::pair(entry.media == Media::Video, entry.subject.members.data());
    });
    return entries;
}

xml::Document editTowards(xml::Document document, std::span<const Entry> entries, Policy policy,
                          const LineFacts& facts) {
    policy.videoMayFollow = true;
    policy.cfnlFollowsCfnrc = policy.cfnlFollowsCfnrc && std::ranges::count(entries, "cfnl", &Entry::label) == 0;
    Draft draft(std::move(document), std::move(policy), facts);
    std::vector<const Entry*> on;
    std::vector<const Entry*> off;
    for (const auto& entry : entries) {
        const auto status = draft.status(entry);
        if (const auto& version = entry.wanted.options.ifVersion; version != status.version) {
            requireVersion(draft.view(), entry.subject, version); // it searches the document
        }
        (isToBeOn(entry, status) ? on : off).push_back(&entry);
    }
    editEntries(draft, off, Action::Deactivate);
    editEntries(draft, on, Action::Activate);
    for (const auto& entry : entries) {
        const bool startsLater =
            parseGivenTime(entry.wanted.options.start, "start") > facts.now && !entry.subject.isRule();
        if (const auto state = draft.status(entry).state;
            entry.wanted.state && !startsLater && (state == State::Active) != (entry.wanted.state == State::Active)) {
            throw rejected("{} would be {}, because of another entry or rule. Nothing was written",
                           text::excerpt(entry.label()), name(state));
        }
    }
    return draft.take();
}

} // namespace xcapclient::simservs
