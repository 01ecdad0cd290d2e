#include "write/change.hpp"

#include "simservs/foreign.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <utility>

namespace xcapclient::write {
namespace {

using simservs::NumberStyle;

/// An operator's reason is final, unless it is about how a number is spelt.
bool mayBeAboutSpelling(const Refusal& refusal) {
    auto words = text::lower(refusal.phrase);
    std::ranges::replace_if(
        words, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
    return words.empty() || std::ranges::any_of(text::split(words, ' '), [](std::string_view word) {
               return word == "sip" || word == "tel" || word == "uri" || word == "scheme" || word == "format";
           });
}

/// What a change does to calls that it was not about, without touching their rules.
std::vector<std::string> sideEffects(const WriteResult& result, std::optional<Media> media) {
    std::vector<std::string> notes;
    for (const auto& part : result.changed) {
        const auto& section = result.after->view()[part.element];
        const auto* rule = result.after->rule(part);
        if (rule == nullptr || rule->service == nullptr) {
            continue;
        }
        if (media == Media::Audio && !rule->audio && !rule->video && rule->effect != simservs::Effect::Allow) {
            notes.push_back(fmt::format("the rule of {} names no media, so video calls follow it too", rule->label));
        }
        const auto barsBesides = [&section, rule](const simservs::Rule& other) {
            return other.service != rule->service && section.live(other) && other.acts();
        };
        if (rule->effect == simservs::Effect::Allow && section.live(*rule) &&
            std::ranges::any_of(section.rules, barsBesides)) {
            notes.emplace_back("the listed callers now get past all other incoming barring too");
        }
    }
    return notes;
}

/// The server does not say which rule it holds on to. So each is left on in turn, then all but each, then all.
std::vector<std::set<std::string>> waysToSpare(const std::vector<simservs::PlacedRule>& rules) {
    constexpr std::size_t mostToTellApart = 5;
    std::set<std::string> all;
    for (const auto& found : rules) {
        all.insert(found.rule.label);
    }
    std::vector<std::set<std::string>> ways;
    if (all.size() <= mostToTellApart) {
        for (const auto& label : all) {
            ways.push_back({label});
        }
        for (const auto& label : all) {
            if (all.size() > 2) {
                ways.emplace_back(all).erase(label);
            }
        }
    }
    if (all.size() > 1) {
        ways.push_back(all);
    }
    return ways;
}

/// The answer to erasing a rule. Where ids repeat, its name may have passed to another.
simservs::Report reportErased(const WriteResult& result, const std::string& label) {
    Status status{label};
    status.changed = !result.changed.empty();
    result.addTo(status);
    return {status, {status}};
}

} // namespace

Change::Change(simservs::Request request, simservs::Policy policy, const Habits& habits)
    : request_(std::move(request)), policy_(std::move(policy)), erasing_(request_.options.erase),
      creating_(policy_.createRules), mayRespell_(!policy_.numberStyle && request_.hasNumbers()) {
    if (mayRespell_) {
        policy_.numberStyle = habits.numberStyle;
    }
}

xml::Document Change::wanted(const simservs::IndexedDocument& baseline) const {
    return simservs::edit(baseline.document(), request_, policy_);
}

bool Change::relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) {
    // A group can do without the members that the server will not create.
    if (request_.subject.isGroup() && refusal.code == ErrorCode::NotProvisioned && policy_.createRules) {
        policy_.createRules = false;
        return true;
    }
    // Where a rule may not go, it can be switched off with its last entry.
    if (request_.options.remove) {
        return std::exchange(policy_.createRules, false);
    }
    if (mayRespell_ && refusal.dropped.empty() && mayBeAboutSpelling(refusal)) {
        mayRespell_ = false;
        const auto refused = policy_.numberStyle.value_or(simservs::numberStyleOf(baseline.view()));
        policy_.numberStyle = otherStyle_ = refused == NumberStyle::Sip ? NumberStyle::Tel : NumberStyle::Sip;
        return true;
    }
    if (request_.options.rule) {
        return relaxOwnRule(refusal);
    }
    // Some servers take no empty target, and let no rule go. A breakdown is no reason to leave a rule on.
    return std::exchange(request_.options.erase, false) || (!refusal.breakdown && spareForeignRules(baseline.view()));
}

/// A group switches off what it can, and is then `mixed`.
bool Change::spareForeignRules(const simservs::View& view) {
    auto ways = waysToSpare(rulesToSweep(view, request_.subject, request_.options.media));
    if (request_.action != Action::Deactivate || sparings_ >= ways.size()) {
        return false;
    }
    policy_.spared = std::move(ways[sparings_++]);
    request_.options.erase = erasing_;
    return true;
}

/// Where less was done for a service than was asked.
std::optional<std::string> Change::shortfall(const Status& member) const {
    if (request_.subject.isRule()) {
        return erasing_ ? std::optional(member.service + " is off, but stays, because the server would not erase it")
                        : std::nullopt;
    }
    if (request_.options.remove) {
        const bool kept =
            !policy_.createRules && member.state == State::Inactive && member.identities &&
            member.service == simservs::labelOf(request_.subject.name, request_.options.media.value_or(Media::Audio));
        return kept ? std::optional(member.service + " is off, but its last entries stay on the server, because its "
                                                     "rule could not be erased and created again")
                    : std::nullopt;
    }
    if (erasing_ && (member.target || member.identities)) {
        return fmt::format(
            "{} is off, but its {} stays on the server, because {}", member.service, member.target ? "number" : "list",
            creating_ || member.target ? "the server would not erase it" : "its rule could not be created again");
    }
    if (request_.action == Action::Activate && member.state == State::NotProvisioned) {
        return fmt::format("{} is not provisioned, and was left out", member.service);
    }
    return std::nullopt;
}

simservs::Report Change::report(const WriteResult& result) const {
    if (request_.options.rule) {
        return reportOwnRule(result);
    }
    if (request_.subject.isRule() && request_.options.erase) {
        return reportErased(result, request_.subject.rule);
    }
    auto report = reportOn(result.after->view(), request_);
    auto& [subject, members] = report;
    const auto labels = result.changedRules();

    subject.alsoChanged = labels;
    std::erase(subject.alsoChanged, request_.subject.rule);
    for (const auto& service : request_.subject.members) {
        std::erase(subject.alsoChanged, simservs::labelOf(service.name, request_.options.media.value_or(Media::Audio)));
    }
    members.front().alsoChanged = labels;
    for (auto* status : {&subject, &members.front()}) {
        result.addTo(*status);
        for (const auto& label : subject.otherRules) {
            if (policy_.spared.contains(label)) {
                status->notes.push_back(label + " is still on, because the server would not switch it off");
            }
        }
        const auto notes = sideEffects(result, request_.options.media);
        status->notes.insert(status->notes.end(), notes.begin(), notes.end());
    }

    subject.changed = !result.changed.empty();
    for (auto& member : members) {
        std::erase(members.front().alsoChanged, member.service);
        member.changed =
            member.service == subject.service ? subject.changed : std::ranges::count(labels, member.service) > 0;
        if (const auto note = shortfall(member)) {
            member.notes.push_back(*note);
            subject.notes.push_back(*note);
        }
    }
    return report;
}

} // namespace xcapclient::write
