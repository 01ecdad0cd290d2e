#include "write/respelling.hpp"

#include "simservs/conventions.hpp"
#include "text/text.hpp"

#include <algorithm>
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

Respelling::Respelling(simservs::Policy& policy, const Habits& habits) : mayChangeStyle_(!policy.numberStyle) {
    if (mayChangeStyle_) {
        policy.numberStyle = habits.numberStyle;
    }
}

bool Respelling::next(simservs::Policy& policy, const Refusal& refusal, const simservs::View& view) {
    if (!refusal.dropped.empty() || !mayBeAboutSpelling(refusal)) {
        return false;
    }
    if (!std::exchange(policy.international, true) || std::exchange(policy.followsDomains, false)) {
        return true;
    }
    if (!std::exchange(mayChangeStyle_, false)) {
        return false;
    }
    policy.numberStyle = otherStyle_ = opposite(spellingIn(view, policy).style);
    return true;
}

void Respelling::rewind(simservs::Policy& policy) {
    if (const auto tried = std::exchange(otherStyle_, std::nullopt)) {
        policy.numberStyle = opposite(*tried);
        mayChangeStyle_ = true;
    }
}

} // namespace xcapclient::write
