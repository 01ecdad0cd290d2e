#pragma once

#include "write/forms.hpp"
#include "write/goal.hpp"
#include "write/ledger.hpp"

#include <set>

namespace xcapclient::write {

/// How far the writes have come towards one goal. Pure.
struct Progress {
    Progress(Goal& towards, const DocumentPtr& start, Forms choice);

    /// Asks the goal again, after the baseline or the goal has changed. Throws as Goal::wanted() does.
    void aim();
    /// The parts of `current` that are still to be written.
    [[nodiscard]] simservs::Parts remaining(const simservs::IndexedDocument& current) const;
    /// No value where no form is left, or where the next write was already accepted from this same state.
    std::optional<PlannedWrite> nextWrite(const Snapshot& current, simservs::Parts parts);
    /// The server has accepted or stored `write`, which was planned for `before`.
    void record(const PlannedWrite& write, const simservs::IndexedDocument& before);

    /// If all that is wrong in `current` is an order of rules that changes no call, it is no longer to be put right.
    bool acceptOrder(const DocumentPtr& current);
    /// The error for a refusal that ends the call.
    [[nodiscard]] Error failure(Refusal final) const;
    /// Has the goal settle for something else, and starts the choice of forms again. False if it will not.
    bool relax(Forms choice);

    Goal* goal;
    WriteLedger ledger;
    Forms forms;
    DocumentPtr wanted;
    simservs::Parts acceptedOrders;
    std::set<std::size_t> acceptedWrites; ///< a hash of each, with the state that it started from

    std::optional<Refusal> formRefusal;  ///< the first of a form; the later forms' reasons say less
    std::optional<Refusal> refusal;      ///< why the goal, as it is now, cannot be reached
    std::optional<Refusal> firstRefusal; ///< the same for the goal as it was asked
    unsigned conflicts = 0;
    unsigned misstores = 0;
};

} // namespace xcapclient::write
