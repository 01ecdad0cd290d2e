#include "calls.hpp"

#include <algorithm>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

namespace properties::calls {
namespace {

const std::string weekend = "vendor:weekend";
const Names events{"busy", "no-answer", "not-reachable", "not-registered"};

std::vector<Call> makeCalls(const std::string& element) {
    const std::map<std::string, std::vector<Names>> kinds{
        {diversion, {{}, {"busy"}, {"no-answer"}, {"not-reachable"}, {"not-registered"}}},
        {incoming, {{}, {"roaming"}}},
        {outgoing,
         {{},
          {"roaming"},
          Names{"international", "international-exHC"},
          Names{"international", "roaming"},
          {"international", "international-exHC", "roaming"}}}};
    std::vector<Call> all;
    for (const auto& kind : kinds.at(element)) {
        for (auto facts : std::vector<Names>{{}, {weekend}, {"video"}, Names{"video", weekend}}) {
            facts.insert(kind.begin(), kind.end());
            facts.insert("audio");
            for (const auto& time : times) {
                for (const auto& party : parties) {
                    all.push_back({facts, party, judge::timeOf(time)});
                }
                if (element != outgoing) {
                    all.push_back({facts, "", judge::timeOf(time)});
                    all.back().facts.insert("anonymous");
                }
            }
        }
    }
    return all;
}

} // namespace

const std::vector<Call>& callsOf(const std::string& element) {
    static const std::map<std::string, std::vector<Call>> all{
        {diversion, makeCalls(diversion)}, {incoming, makeCalls(incoming)}, {outgoing, makeCalls(outgoing)}};
    return all.at(element);
}

const Rule* decider(judge::Document& document, const std::string& element, const Call& call) {
    const auto& rules = document.elements[element];
    return element == diversion ? rules.forwards(call) : rules.bars(call);
}

std::string fateOf(const Rule* deciding) {
    if (deciding == nullptr) {
        return "delivered";
    }
    return deciding->action == Rule::Action::Bar ? "barred" : deciding->target();
}

void requireOf(const Call& call, bool holds, std::string_view what, const Rule* rule) {
    if (!holds) {
        require(false, fmt::format("{} (rule {}): {} with '{}' at {}", what, rule == nullptr ? "none" : rule->id,
                                   fmt::join(call.facts, " "), call.caller, call.at));
    }
}

bool hasEvent(const Names& names) {
    return std::ranges::any_of(events, [&names](const auto& event) { return names.contains(event); });
}

const std::string& elementOf(const Trial& trial) {
    return judge::services().at(trial.services.front()).element;
}

std::optional<std::string> resultOf(const Trial& trial, const std::set<ErrorCode>& excuses) {
    try {
        return trial.appliedTo(trial.document);
    } catch (const xcapclient::Error& error) {
        require(excuses.contains(error.code()), std::string("refused: ") + error.what());
        return std::nullopt;
    }
}

void forMany(Manner manner, const std::function<bool(Trial&, const Pick&)>& property) {
    unsigned all = 0;
    unsigned judged = 0;
    forAllTrials(manner, [&](Trial& trial, const Pick& pick) {
        ++all;
        judged += property(trial, pick) ? 1 : 0;
    });
    EXPECT_GT(4 * judged, all);
}

} // namespace properties::calls
