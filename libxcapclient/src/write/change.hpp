#pragma once

#include "simservs/status.hpp"
#include "write/edit_goal.hpp"
#include "write/result.hpp"

namespace xcapclient::write {

/// An activation or a deactivation: what it wants of the document, what it would settle for, and how it is reported.
class Change final : public EditGoal {
public:
    Change(simservs::Request request, simservs::Policy policy, const Habits& habits);

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& baseline) const override;
    bool relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) override;
    [[nodiscard]] std::optional<Refusal> loss(const simservs::IndexedDocument& wanted,
                                              const simservs::IndexedDocument& stored) const override;
    [[nodiscard]] bool undoesMisstored() const override { return request_.makesOwnRule(); }
    void explain(Refusal& refusal, const simservs::IndexedDocument& baseline,
                 const simservs::IndexedDocument& wanted) const override;
    [[nodiscard]] bool activates() const override { return request_.action == Action::Activate; }
    [[nodiscard]] std::vector<std::string> replacedTargets(const simservs::View& before) const override;

    [[nodiscard]] simservs::Report report(const WriteResult& result) const;

private:
    bool relaxOwnRule(const Refusal& refusal);
    bool spareForeignRules(const simservs::View& view);
    [[nodiscard]] std::optional<std::string> shortfall(const Status& member) const;

    simservs::Request request_;
    bool erasing_;             ///< as it was asked, before relax()
    std::size_t sparings_ = 0; ///< how many sets of foreign rules relax() has tried to leave on
};

} // namespace xcapclient::write
