#pragma once

#include "simservs/edit.hpp"
#include "write/goal.hpp"
#include "write/habits.hpp"

namespace xcapclient::write {

/// A goal that edits the document under a policy, and spells its numbers in other ways where the server refuses them.
class EditGoal : public Goal {
public:
    /// Numbers get their country code, then the home domain, then the other scheme. False when none is left.
    bool relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) override;
    [[nodiscard]] std::optional<simservs::NumberStyle> otherNumberStyle() const override { return otherStyle_; }

protected:
    /// Starts with the spelling that has worked before.
    EditGoal(simservs::Policy policy, const Habits& habits);

    /// Goes back to the first scheme, so that both are tried with a rule of another shape.
    void rewindSpelling();

    simservs::Policy policy_;

private:
    bool mayChangeStyle_;
    std::optional<simservs::NumberStyle> otherStyle_;
};

} // namespace xcapclient::write
