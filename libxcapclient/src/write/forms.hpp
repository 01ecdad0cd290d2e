#pragma once

#include "write/habits.hpp"
#include "write/planner.hpp"

#include <optional>
#include <set>
#include <vector>

namespace xcapclient::write {

/// Chooses the form of each write towards one goal, and keeps track of how the forms fare.
class Forms {
public:
    /// `pinned` is the form that is configured, if any.
    Forms(const Habits& habits, std::optional<Form> pinned)
        : habits_(&habits), pinned_(pinned), bare_(habits.bareSelectors) {}

    /// No value when every form that could express the change has failed. The whole document is written only under
    /// an ETag, or where it is pinned.
    std::optional<PlannedWrite> next(const Planner& planner, bool hasEtag);

    void accepted(Form form);
    void refused(Form form) { refused_.insert(form); }
    /// The refusal of the last write may be about its selector. If no form is left, that is spelt the other way.
    void suspectSelector(Form form);
    /// A read has shown that the writes accepted since the last one were stored, or were not.
    void stored() { unverified_.clear(); }
    void misstored();
    /// No read has shown them, and no ETag says that they were stored. The server may ignore those forms.
    void neverShown();

    /// A form that worked where others failed comes first next time. If none was found, those that failed come last.
    void teach(Habits& habits) const;

private:
    [[nodiscard]] std::vector<Form> candidates(const Planner& planner, bool hasEtag) const;
    std::optional<PlannedWrite> firstLeft(const Planner& planner, const std::vector<Form>& forms) const;

    const Habits* habits_;
    std::optional<Form> pinned_;
    std::optional<simservs::Element> element_;
    std::set<Form> refused_; ///< for element_
    std::set<Form> misstored_;
    std::set<Form> unverified_;
    std::vector<Form> workedInstead_;

    bool bare_;            ///< selectors are sent without their prefixes
    bool respelt_ = false; ///< and that has been turned round
    bool spellingWorks_ = false;
    bool hadPrefixes_ = false; ///< the last write's selector, as it was planned
    std::set<Form> suspected_; ///< of refused_
};

} // namespace xcapclient::write
