#pragma once

#include "simservs/wanted.hpp"
#include "write/edit_goal.hpp"
#include "write/result.hpp"

namespace xcapclient::write {

/// Takes several services and rules to what is wanted, all or none.
class Apply final : public EditGoal {
public:
    Apply(std::vector<simservs::Entry> entries, simservs::Policy policy, const Habits& habits);

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& baseline) const override;
    [[nodiscard]] bool undoesMisstored() const override { return true; }
    [[nodiscard]] bool activates() const override;
    [[nodiscard]] std::vector<std::string> replacedTargets(const simservs::View& before) const override;

    [[nodiscard]] std::vector<Status> report(const WriteResult& result) const;

private:
    std::vector<simservs::Entry> entries_;
};

} // namespace xcapclient::write
