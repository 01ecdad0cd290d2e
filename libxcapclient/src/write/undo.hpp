#pragma once

#include "simservs/builder.hpp"
#include "write/goal.hpp"
#include "write/ledger.hpp"

#include <utility>

namespace xcapclient::write {

/// Takes back what a failed call has written, where that still stands as it was written.
class Undo final : public Goal {
public:
    /// `ledger` is that of the failed writes, just after a read. With `maySwitchOff`, a new rule that the server will
    /// not let go is deactivated.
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
                const simservs::Builder builder(marked.root, part.element);
                builder.setDeactivated(builder.ruleset(builder.element(marked.root)).children[rule->position]);
            }
            return rule != nullptr;
        });
        return simservs::IndexedDocument(std::move(marked), &current).withPartsFrom(*ledger_.baseline(), parts);
    }

    bool relax(const Refusal& /*refusal*/, const simservs::IndexedDocument& /*baseline*/) override {
        return maySwitchOff_ && !std::exchange(switchingOff_, true);
    }

    [[nodiscard]] bool onlySwitchesOff() const { return switchingOff_; }
    [[nodiscard]] const WriteLedger& ledger() const { return ledger_; }

private:
    WriteLedger ledger_;
    bool maySwitchOff_;
    bool switchingOff_ = false;
};

} // namespace xcapclient::write
