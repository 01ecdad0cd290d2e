#include "write/forms.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient::write {

std::vector<Form> Forms::candidates(const Planner& planner, bool hasEtag) const {
    const auto& preferred = habits_->preferred;
    const bool pinned = pinned_ && (pinned_ != Form::Document || !habits_->givesOnlyElements);
    if (auto forms = pinned ? planner.formsFor(*pinned_) : std::vector<Form>(); !forms.empty()) {
        std::ranges::stable_partition(forms,
                                      [&preferred](Form form) { return std::ranges::count(preferred, form) > 0; });
        return forms;
    }
    auto forms = planner.naturalOrder();
    std::ranges::stable_sort(forms, {}, [this, &preferred](Form form) {
        return std::pair(habits_->postponed.contains(form), std::ranges::find(preferred, form));
    });
    if (!hasEtag || habits_->givesOnlyElements) {
        std::erase(forms, Form::Document);
    }
    return forms;
}

std::optional<PlannedWrite> Forms::firstLeft(const Planner& planner, const std::vector<Form>& forms) const {
    for (const auto form : forms) {
        if (auto write = refused_.contains(form) || misstored_.contains(form) ? std::nullopt : planner.next(form)) {
            return write;
        }
    }
    // Where a rule's write moved it, and nothing larger is taken, more such writes can move the others after it.
    if (planner.onlyReorders() && !refused_.contains(Form::Rule) && std::ranges::count(forms, Form::Rule) > 0) {
        return planner.next(Form::Rule);
    }
    return std::nullopt;
}

std::optional<PlannedWrite> Forms::next(const Planner& planner, bool hasEtag) {
    if (element_ != planner.element()) {
        element_ = planner.element();
        refused_.clear();
        suspected_.clear();
    }
    const auto forms = candidates(planner, hasEtag);
    auto write = firstLeft(planner, forms);
    if (!write && !suspected_.empty() && !std::exchange(respelt_, true)) {
        bare_ = !bare_;
        spellingWorks_ = false;
        std::erase_if(refused_, [this](Form form) { return suspected_.contains(form); });
        write = firstLeft(planner, forms);
    }
    if (!write) {
        refused_.clear(); // what every form fails at says nothing about forms
        return std::nullopt;
    }
    hadPrefixes_ = write->request.selector.hasPrefixes();
    if (bare_) {
        write->request.selector.dropPrefixes();
    }
    return write;
}

void Forms::suspectSelector(Form form) {
    if (hadPrefixes_) {
        suspected_.insert(form);
    }
}

void Forms::accepted(Form form) {
    spellingWorks_ = spellingWorks_ || hadPrefixes_;
    refused_.erase(form); // an error status, and the write was stored all the same
    unverified_.insert(form);
    if (!refused_.empty() || !misstored_.empty() || !habits_->postponed.empty()) {
        workedInstead_.push_back(form);
    }
}

void Forms::misstored() {
    std::erase_if(workedInstead_, [this](Form form) { return unverified_.contains(form); });
    misstored_.merge(unverified_);
    unverified_.clear();
}

void Forms::neverShown() {
    refused_.insert(unverified_.begin(), unverified_.end());
    misstored();
}

void Forms::teach(Habits& habits) const {
    if (spellingWorks_) {
        habits.bareSelectors = bare_;
    }
    std::erase_if(habits.preferred, [this](Form form) { return misstored_.contains(form); });
    for (const auto form : workedInstead_) {
        std::erase(habits.preferred, form);
        habits.preferred.insert(habits.preferred.begin(), form);
        habits.postponed.clear();
    }
    if (workedInstead_.empty() && !refused_.empty()) {
        // Once every form has had its turn, the round starts again.
        if (std::ranges::includes(habits.postponed, refused_)) {
            habits.postponed.clear();
        }
        habits.postponed.insert(refused_.begin(), refused_.end());
    }
}

} // namespace xcapclient::write
