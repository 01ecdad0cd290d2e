#include "write/advice.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::write {

std::string ruleInTheWay(const simservs::IndexedDocument& baseline, const simservs::IndexedDocument& wanted) {
    std::vector<std::string> labels;
    for (const auto& part : baseline.differences(wanted)) {
        if (const auto* rule = baseline.rule(part); rule != nullptr && rule->fallback) {
            labels.push_back(fmt::format("{} ({}, to {})", text::excerpt(rule->ownLabel()), rule->label,
                                         text::excerpt(rule->target)));
        }
    }
    return labels.empty()
               ? ""
               : fmt::format("{} had to be switched too, and may be the operator's read-only voicemail rule. "
                             "The rule before it can be given another target, or deactivated alone as rule/ID",
                             text::excerpt(text::join(labels, ", "), 400));
}

std::string timedRulesGoingOff(const simservs::IndexedDocument& baseline, const simservs::IndexedDocument& wanted) {
    std::vector<std::string> labels;
    for (const auto& part : baseline.differences(wanted)) {
        const auto* before = baseline.rule(part);
        const auto* after = wanted.rule(part);
        if (before != nullptr && after != nullptr && before->timedService != nullptr && !before->deactivated &&
            after->deactivated) {
            labels.push_back(before->label);
        }
    }
    return text::excerpt(text::join(labels, ", "), 400);
}

std::string cureFor(const Refusal& refusal, const simservs::Request& request, const simservs::View& baseline) {
    const auto& options = request.options;
    const bool creating = refusal.code == ErrorCode::NotProvisioned;
    const bool takesPlainRules = std::ranges::any_of(baseline, [](const simservs::Section& section) {
        return std::ranges::any_of(section.rules, [](const simservs::Rule& rule) { return rule.media().empty(); });
    });
    const bool hasRules = !request.subject.isRule() && request.subject.members.front().hasRules();
    const bool barring = hasRules && !request.subject.members.front().takesTarget();
    std::vector<std::string> cures;
    for (const auto& [fits, cure] : {
             std::pair{request.hasLocalNumbers(), "with + and the country code before the number"},
             {options.timer.has_value(), R"(without "timer")"},
             {!options.flags.empty(), "without the forwarding flags"},
             {creating && options.media, R"(without "media")"},
             {creating && hasRules && !options.media && !takesPlainRules, R"(with "media" (--media audio))"},
             {refusal.code == ErrorCode::Forbidden && barring && !options.password, "with the barring password"},
         }) {
        if (fits) {
            cures.emplace_back(cure);
        }
    }
    return cures.empty() ? "" : "try it " + text::join(cures, ", or ");
}

} // namespace xcapclient::write
