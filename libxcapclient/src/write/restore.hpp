#pragma once

#include "write/goal.hpp"
#include "write/result.hpp"

namespace xcapclient::write {

/// Takes the service elements back to what a backup has. It removes nothing, since the server may not take it back: a
/// service that the backup lacks is left alone, and a rule is switched off.
class Restore final : public Goal {
public:
    /// Throws InvalidArgs for a damaged backup.
    explicit Restore(std::string_view backup);

    /// A timer that the backup lacks goes only where the server is known to take a new one.
    void follow(const Habits& habits) { removesTimer_ = habits.takesNewTimer; }

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& current) const override;
    bool relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) override;

    [[nodiscard]] Status report(const WriteResult& result) const;

private:
    [[nodiscard]] std::vector<simservs::Part> emptiedTargets(const simservs::IndexedDocument& current) const;
    [[nodiscard]] bool takes(const simservs::Part& part, const simservs::IndexedDocument& current) const;
    [[nodiscard]] std::vector<const simservs::Rule*> lackedRules(const simservs::IndexedDocument& current,
                                                                 simservs::Element element) const;
    void addOmissions(Status& status, const simservs::IndexedDocument& after) const;
    void keepTargets(xml::Document& document, const simservs::IndexedDocument& current) const;

    simservs::IndexedDocument backup_;
    bool removesTimer_ = false;
    bool keepingTargets_ = false;
};

} // namespace xcapclient::write
