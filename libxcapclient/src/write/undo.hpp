#pragma once

#include "simservs/builder.hpp"
#include "write/goal.hpp"
#include "write/ledger.hpp"

#include <utility>

namespace xcapclient::write {

/// Takes back what a failed call has written, where that still stands as it was written.
class Undo final : public Goal {
public:
    /// `ledger` is that of the failed writes, just after a read. With `maySwitchOff`, a rule is deactivated if it is
    /// new and the server will not let it go, or if it cannot have its old conditions back.
    explicit Undo(WriteLedger ledger, bool maySwitchOff = false)
        : ledger_(std::move(ledger)), maySwitchOff_(maySwitchOff) {}

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& current) const override {
        auto parts = ledger_.standing();
        std::erase_if(parts, [this, &current](const simservs::Part& part) {
            return !current.meansSameAs(*ledger_.intended(), part);
        });
        auto marked = current.document();
        std::erase_if(parts, [this, &current, &marked](const simservs::Part& part) {
            const auto* rule = switchingOff_ && !ledger_.baseline()->has(part) ? current.rule(part) : nullptr;
            if (rule != nullptr) {
                mark(marked, part, *rule);
            }
            return rule != nullptr;
        });
        const auto& baseline = *ledger_.baseline();
        auto former = baseline.document();
        for (const auto& part : parts) {
            const auto* before = switchingOff_ ? baseline.rule(part) : nullptr;
            const auto* now = current.rule(part);
            if (before != nullptr && now != nullptr && !before->deactivated && !sameConditions(*before, *now)) {
                mark(former, part, *before);
            }
        }
        const simservs::IndexedDocument kept(std::move(marked), &current);
        return switchingOff_ ? kept.withPartsFrom(simservs::IndexedDocument(std::move(former), &baseline), parts)
                             : kept.withPartsFrom(baseline, parts);
    }

    bool relax(const Refusal& /*refusal*/, const simservs::IndexedDocument& /*baseline*/) override {
        return maySwitchOff_ && !std::exchange(switchingOff_, true);
    }

    [[nodiscard]] bool acceptsSideEffects() const override { return false; }
    [[nodiscard]] bool onlySwitchesOff() const { return switchingOff_; }
    [[nodiscard]] const WriteLedger& ledger() const { return ledger_; }

private:
    static void mark(xml::Document& document, const simservs::Part& part, const simservs::Rule& rule) {
        const simservs::Builder builder(document.root, part.element);
        builder.setDeactivated(builder.rules(document.root)[rule.position]);
    }

    WriteLedger ledger_;
    bool maySwitchOff_;
    bool switchingOff_ = false;
};

} // namespace xcapclient::write
