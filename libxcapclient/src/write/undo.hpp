#pragma once

#include "write/goal.hpp"
#include "write/ledger.hpp"

namespace xcapclient::write {

/// Takes back what a failed call has written, where that still stands as it was written.
class Undo final : public Goal {
public:
    /// `ledger` is that of the failed writes, just after a read.
    explicit Undo(WriteLedger ledger) : ledger_(std::move(ledger)) {}

    [[nodiscard]] xml::Document wanted(const simservs::IndexedDocument& current) const override {
        auto parts = ledger_.standing();
        std::erase_if(parts, [this, &current](const simservs::Part& part) {
            return !current.meansSameAs(*ledger_.intended(), part);
        });
        return current.withPartsFrom(*ledger_.baseline(), parts);
    }

    [[nodiscard]] const WriteLedger& ledger() const { return ledger_; }

private:
    WriteLedger ledger_;
};

} // namespace xcapclient::write
