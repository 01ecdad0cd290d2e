#pragma once

#include "write/goal.hpp"
#include "write/result.hpp"

namespace xcapclient::write {

/// Takes the service elements back to what a backup has. What else the two documents hold is the operator's.
class Restore final : public Goal {
public:
    /// Throws InvalidArgs for a damaged backup. With `mayRemove`, rules and elements that it lacks are removed, if the
    /// server lets them go; else they are switched off.
    Restore(std::string_view backup, bool mayRemove);

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& current) const override;
    bool relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) override;

    [[nodiscard]] Status report(const WriteResult& result) const;

private:
    [[nodiscard]] std::vector<simservs::Part> emptiedTargets(const simservs::IndexedDocument& current) const;
    void keepTargets(xml::Document& document, const simservs::IndexedDocument& current) const;

    simservs::IndexedDocument backup_;
    bool removing_;
    bool keepingTargets_ = false;
};

} // namespace xcapclient::write
