#include "write/forms.hpp"

#include <algorithm>

namespace xcapclient::write {

std::vector<Form> Forms::candidates(const Planner& planner, bool hasEtag) const {
    if (auto forms = pinned_ ? planner.formsFor(*pinned_) : std::vector<Form>(); !forms.empty()) {
        std::ranges::stable_partition(forms,
                                      [this](Form form) { return std::ranges::count(habits_.preferred, form) > 0; });
        return forms;
    }
    auto forms = planner.naturalOrder();
    std::ranges::stable_sort(forms, {}, [this](Form form) {
        return std::pair(habits_.shunned.contains(form), std::ranges::find(habits_.preferred, form));
    });
    if (!hasEtag) {
        std::erase(forms, Form::Document);
    }
    return forms;
}

std::optional<PlannedWrite> Forms::next(const Planner& planner, bool hasEtag) {
    if (element_ != planner.element()) {
        element_ = planner.element();
        refused_.clear();
    }
    const auto forms = candidates(planner, hasEtag);
    for (const auto form : forms) {
        if (auto step = refused_.contains(form) || disproved_.contains(form) ? std::nullopt : planner.step(form)) {
            return step;
        }
    }
    // Where a rule's write moved it, and nothing larger is taken, more such writes can move the others after it.
    if (planner.onlyReorders() && !refused_.contains(Form::Rule) && std::ranges::count(forms, Form::Rule) > 0) {
        return planner.step(Form::Rule);
    }
    return std::nullopt;
}

void Forms::accepted(Form form) {
    unconfirmed_.insert(form);
    if (!refused_.empty() || !disproved_.empty() || !habits_.shunned.empty()) {
        rescuers_.push_back(form);
    }
}

void Forms::refused(Form form) {
    refused_.insert(form);
}

void Forms::disproved() {
    std::erase_if(rescuers_, [this](Form form) { return unconfirmed_.contains(form); });
    disproved_.merge(unconfirmed_);
    unconfirmed_.clear();
}

void Forms::learn() {
    std::erase_if(habits_.preferred, [this](Form form) { return disproved_.contains(form); });
    for (const auto form : rescuers_) {
        std::erase(habits_.preferred, form);
        habits_.preferred.insert(habits_.preferred.begin(), form);
        habits_.shunned.clear();
    }
}

void Forms::shunRefused() {
    // When its turn comes round again, the form that failed first is as good a guess as any.
    if (std::ranges::includes(habits_.shunned, refused_)) {
        habits_.shunned.clear();
    }
    habits_.shunned.insert(refused_.begin(), refused_.end());
}

} // namespace xcapclient::write
