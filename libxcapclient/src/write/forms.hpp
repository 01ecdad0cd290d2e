#pragma once

#include "simservs/number.hpp"
#include "write/planner.hpp"

#include <optional>
#include <set>
#include <vector>

namespace xcapclient::write {

/// What a server has shown of its ways. It is kept in memory, from call to call.
struct Habits {
    std::vector<Form> preferred; ///< forms that worked where others had not, the latest first
    std::set<Form> shunned;      ///< forms that failed when no other could be tried
    bool strongEtags = false;
    std::optional<simservs::NumberStyle> numberStyle;
};

/// Chooses the form of each write within one change, and learns from how they fare.
class Forms {
public:
    Forms(Habits& habits, std::optional<Form> pinned) : habits_(habits), pinned_(pinned) {}

    /// No value when every form that could express the change has failed. The whole document is written only under
    /// an ETag, or where it is pinned.
    std::optional<PlannedWrite> next(const Planner& planner, bool hasEtag);

    void accepted(Form form);
    void refused(Form form);
    /// What was accepted since the last reading did, or did not, stand in the document.
    void confirmed() { unconfirmed_.clear(); }
    void disproved();

    /// The change is made: its forms come first next time.
    void learn();
    /// The change has to stop early: the next one starts with another form.
    void shunRefused();

private:
    [[nodiscard]] std::vector<Form> candidates(const Planner& planner, bool hasEtag) const;

    Habits& habits_;
    std::optional<Form> pinned_;
    std::optional<simservs::Element> element_;
    std::set<Form> refused_;
    std::set<Form> disproved_;
    std::set<Form> unconfirmed_;
    std::vector<Form> rescuers_;
};

} // namespace xcapclient::write
