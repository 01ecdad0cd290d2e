#include "simservs/explain.hpp"
#include "simservs/names.hpp"
#include "simservs/status.hpp"
#include "targets.hpp"

#include <fmt/format.h>

namespace xcapclient::fuzz {
namespace {

constexpr const char* knownCaller = "sip:+15555550100@a.example;user=phone";

void judgeConditions(const simservs::Rule& rule) {
    using simservs::Truth;
    for (const auto& identity : rule.identityConditions) {
        const auto forAnybody = identity.holdsFor(std::nullopt, {});
        require(forAnybody == Truth::Maybe || forAnybody == identity.holdsFor(knownCaller, {}),
                "what is sure for any caller is so for one");
    }
    for (const auto& [from, until] : rule.validity.value_or(simservs::Validity()).periods) {
        for (const auto time : {from.earliest(), from.latest(), until.earliest(), until.latest()}) {
            require(!rule.expired(time) || rule.validity->holdsAt(time) == Truth::No, "an expired rule takes no call");
        }
        require(from.latest() >= until.earliest() || rule.validity->holdsAt(from.latest()) == Truth::Yes,
                "a period includes its start");
    }
}

} // namespace

/// The input is the conditions of a forwarding rule, which stands before one that forwards every call.
bool ruleConditions(std::string_view input) {
    using namespace simservs;
    const auto rule = [](std::string_view id, std::string_view conditions) {
        return fmt::format(R"(<cp:rule id="{0}"><cp:conditions>{1}</cp:conditions><cp:actions><forward-to>)"
                           "<target>sip:{0}@a.example</target></forward-to></cp:actions></cp:rule>",
                           id, conditions);
    };
    const auto text = fmt::format(R"(<simservs xmlns="{}" xmlns:cp="{}"><communication-diversion><cp:ruleset>{}{})"
                                  "</cp:ruleset></communication-diversion></simservs>",
                                  simservsSpace, policySpace, rule("first", input), rule("all", ""));
    return accepts({ErrorCode::BadResponse}, [&text] {
        const auto document = parseDocument(text);
        const View view(document);
        allStatuses(view);
        std::ranges::for_each(view[Element::Diversion].rules, judgeConditions);
        const auto anybody = explain(view, Question::make({}), "a.example");
        const auto one = explain(view, Question::make({.from = knownCaller}), "a.example");
        require(anybody.outcome == Outcome::Unknown || (anybody.outcome == one.outcome && anybody.target == one.target),
                "naming the caller only removes doubt");
    });
}

} // namespace xcapclient::fuzz
