#include "write/habit_memory.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <array>

namespace xcapclient::write {
namespace {

using simservs::NumberStyle;

/// In the order of Form.
constexpr std::array<std::string_view, 6> formWords{"attribute", "bare-attribute", "conditions",
                                                    "rule",      "service",        "document"};

std::vector<Form> formsIn(const std::string& line) {
    std::vector<Form> forms;
    for (const auto word : text::split(line, ' ')) {
        if (const auto* known = std::ranges::find(formWords, word); known != formWords.end()) {
            forms.push_back(static_cast<Form>(known - formWords.begin()));
        }
    }
    return forms;
}

std::string lineOfForms(const std::vector<Form>& forms) {
    std::string line;
    for (const auto form : forms) {
        line.append(line.empty() ? "" : " ").append(formWords.at(static_cast<std::size_t>(form)));
    }
    return line;
}

} // namespace

write::Habits recallHabits(const CardMemory& memory) {
    Habits habits;
    habits.preferred = formsIn(memory.recall("write"));
    const auto postponed = formsIn(memory.recall("write-last"));
    habits.postponed.insert(postponed.begin(), postponed.end());
    habits.strongEtags = memory.recall("etags") == "strong";
    habits.bareSelectors = memory.recall("selectors") == "bare";
    habits.takesNewRules = memory.recall("rules") == "new";
    habits.takesNewTimer = memory.recall("timer") == "new";
    if (const auto style = memory.recall("numbers"); style == "sip" || style == "tel") {
        habits.numberStyle = style == "sip" ? NumberStyle::Sip : NumberStyle::Tel;
    }
    return habits;
}

void rememberHabits(CardMemory& memory, const Habits& habits) {
    const auto* style = habits.numberStyle == NumberStyle::Sip ? "sip" : "tel";
    memory.remember({{"write", lineOfForms(habits.preferred)},
                     {"write-last", lineOfForms({habits.postponed.begin(), habits.postponed.end()})},
                     {"etags", habits.strongEtags ? "strong" : ""},
                     {"selectors", habits.bareSelectors ? "bare" : ""},
                     {"rules", habits.takesNewRules ? "new" : ""},
                     {"timer", habits.takesNewTimer ? "new" : ""},
                     {"numbers", habits.numberStyle ? style : ""}});
}

} // namespace xcapclient::write
