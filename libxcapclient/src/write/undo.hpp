#pragma once

#include "simservs/builder.hpp"
#include "write/progress.hpp"

#include <utility>

namespace xcapclient::write {

/// Takes back what a failed call has written, where that still stands as it was written.
class Undo final : public Goal {
public:
    /// `failed` is how far the call had come, just after a read.
    explicit Undo(Progress failed) : failed_(std::move(failed)) {}

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& current) const override {
        const auto& baseline = *failed_.ledger.baseline();
        auto marked = current.document();
        auto former = baseline.document();
        simservs::Parts parts;
        for (const auto& part : failed_.ledger.standing()) {
            if (!current.meansSameAs(*failed_.ledger.intended(), part)) {
                continue;
            }
            const auto* now = switchingOff_ ? current.rule(part) : nullptr;
            if (now != nullptr && !baseline.has(part)) {
                mark(marked, part, *now);
                continue;
            }
            const auto* before = baseline.rule(part);
            if (now != nullptr && before != nullptr && !before->deactivated && !sameConditions(*before, *now)) {
                mark(former, part, *before);
            }
            parts.insert(part);
        }
        const simservs::IndexedDocument kept(std::move(marked), &current);
        return switchingOff_ ? kept.withPartsFrom(simservs::IndexedDocument(std::move(former), &baseline), parts)
                             : kept.withPartsFrom(baseline, parts);
    }

    /// A rule that must go is deactivated instead, if it is new and the server will not let it go, or if it cannot have
    /// its old conditions back.
    bool relax(const Refusal& /*refusal*/, const simservs::IndexedDocument& /*baseline*/) override {
        return failed_.goal->undoesMisstored() && !std::exchange(switchingOff_, true);
    }

    [[nodiscard]] bool acceptsSideEffects() const override { return false; }
    [[nodiscard]] bool onlySwitchesOff() const { return switchingOff_; }
    [[nodiscard]] Progress& failed() { return failed_; }

private:
    static void mark(xml::Document& document, const simservs::Part& part, const simservs::Rule& rule) {
        const simservs::Builder builder(document.root, part.element);
        builder.setDeactivated(builder.rules(document.root)[rule.position]);
    }

    Progress failed_;
    bool switchingOff_ = false;
};

} // namespace xcapclient::write
