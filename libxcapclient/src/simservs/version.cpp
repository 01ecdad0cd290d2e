#include "simservs/version.hpp"

#include "simservs/foreign.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

std::string settingsOf(const Section& section, const Rule& rule) {
    std::size_t list = 0; // a sum, since its order means nothing
    for (const auto& identity : rule.identities) {
        list += std::hash<std::string>()(partyKey(identity));
    }
    const auto timer = rule.stage() == Stage::NoAnswer ? rule.timer.value_or(section.timer.value_or(0)) : 0;
    auto text = fmt::format("{} {} {} {} {} {} {} {}", section.live(rule), static_cast<int>(rule.effect), rule.audio,
                            rule.video, partyKey(rule.target), list, timer, text::join(rule.furtherConditions, " "));
    for (const auto& flag : forwardingFlags) {
        const auto set = rule.flags.find(std::string(flag.name));
        text += (set == rule.flags.end() ? flag.byDefault : set->second) ? '+' : '-';
    }
    return text + '\n';
}

std::string digestOf(const View& view, std::string_view settings) {
    return fmt::format("{:016x}", std::hash<std::string>()(fmt::format("{} {}", view.facts().subscriber, settings)));
}

} // namespace

std::string versionOf(const View& view, const Section& section, const Rule& rule) {
    auto conditions = rule.ownLabel();
    for (unsigned each = 0; each <= static_cast<unsigned>(Condition::OtherIdentity); ++each) {
        conditions += rule.conditions.has(static_cast<Condition>(each)) ? '+' : '-';
    }
    return digestOf(view, conditions + settingsOf(section, rule));
}

std::string versionOf(const View& view, const Subject& subject) {
    if (const auto found = subject.isRule() ? findRule(view, subject.rule) : std::nullopt) {
        return versionOf(view, found->section, found->rule);
    }
    std::string settings(subject.name);
    for (const auto& service : subject.members) {
        const auto& section = view[service.element];
        settings += service.name;
        if (!service.hasRules()) {
            settings += fmt::format("{} {} {}", section.node != nullptr, section.active, section.restricts);
        }
        for (const auto& rule : section.rules) {
            settings += rule.owner() == &service ? settingsOf(section, rule) : "";
        }
    }
    for (const auto& [section, rule] : view.rules()) {
        settings += isSweptBy(subject, section, rule) ? settingsOf(section, rule) : "";
    }
    return digestOf(view, settings);
}

void requireVersion(const View& view, const Subject& subject, const std::optional<std::string>& version) {
    if (version && *version != versionOf(view, subject)) {
        throw Error(
            ErrorCode::Conflict,
            fmt::format("{} has been changed, or another card is in, since that version was read; look at it again",
                        subject.isRule() ? text::excerpt(subject.rule) : std::string(subject.name)),
            Reason::Outdated);
    }
}

} // namespace xcapclient::simservs
