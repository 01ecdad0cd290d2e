#include "write/edit_goal.hpp"

#include "simservs/conventions.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace xcapclient::write {
namespace {

using simservs::NumberStyle;

NumberStyle opposite(NumberStyle style) {
    return style == NumberStyle::Sip ? NumberStyle::Tel : NumberStyle::Sip;
}

/// An operator's reason is final, unless it is about how a number is spelt.
bool mayBeAboutSpelling(const Refusal& refusal) {
    auto words = text::lower(refusal.phrase);
    std::ranges::replace_if(
        words, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
    return words.empty() || std::ranges::any_of(text::split(words, ' '), [](std::string_view word) {
               constexpr std::array hints{"sip",    "tel",           "uri",     "scheme",
                                          "format", "international", "country", "context"};
               return std::ranges::count(hints, word) > 0;
           });
}

} // namespace

EditGoal::EditGoal(simservs::Policy policy, const Habits& habits)
    : policy_(std::move(policy)), mayChangeStyle_(!policy_.numberStyle) {
    if (mayChangeStyle_) {
        policy_.numberStyle = habits.numberStyle;
    }
}

bool EditGoal::relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) {
    if (!refusal.dropped.empty() || !mayBeAboutSpelling(refusal)) {
        return false;
    }
    if (!std::exchange(policy_.international, true) || std::exchange(policy_.followsDomains, false)) {
        return true;
    }
    if (!std::exchange(mayChangeStyle_, false)) {
        return false;
    }
    policy_.numberStyle = otherStyle_ = opposite(spellingIn(baseline.view(), policy_).style);
    return true;
}

void EditGoal::rewindSpelling() {
    if (const auto tried = std::exchange(otherStyle_, std::nullopt)) {
        policy_.numberStyle = opposite(*tried);
        mayChangeStyle_ = true;
    }
}

} // namespace xcapclient::write
