#pragma once

#include "write/planner.hpp"

#include <set>

namespace xcapclient::write {

/// Who has written to the document since it was last read, as far as the ETags tell.
enum class Authors { OnlyWe, AnotherToo, Unknown };

/// Keeps apart what one call has done to a document and what others have. Pure.
class WriteLedger {
public:
    /// Without `acceptsSideEffects`, they count as misstored.
    explicit WriteLedger(const DocumentPtr& start, bool acceptsSideEffects)
        : baseline_(start), intended_(start), acceptsSideEffects_(acceptsSideEffects) {}

    /// The document as it would be without our writes. An undo goes back to it.
    [[nodiscard]] const DocumentPtr& baseline() const { return baseline_; }
    /// The baseline with the side effects. Edits start from it, so that those are not written back.
    [[nodiscard]] DocumentPtr editBase() const;
    /// The document as our writes should have left it.
    [[nodiscard]] const DocumentPtr& intended() const { return intended_; }

    /// The parts that differ from the baseline because of us.
    [[nodiscard]] const simservs::Parts& standing() const { return standing_; }
    /// Those of them that the server has changed by itself, in answer to our writes.
    [[nodiscard]] const simservs::Parts& sideEffects() const { return sideEffects_; }
    /// The parts that the last review did not find as we wrote them.
    [[nodiscard]] const simservs::Parts& misstored() const { return misstored_; }
    /// The parts that we wrote and then found changed, presumably by another device.
    [[nodiscard]] const simservs::Parts& overwritten() const { return overwritten_; }
    /// The overwritten parts that may hold some of our change. An undo could take the other device's with it.
    [[nodiscard]] const simservs::Parts& builtOn() const { return builtOn_; }
    /// The standing parts and those built on: all that this call has left in the document.
    [[nodiscard]] simservs::Parts remains() const;
    /// Whether a write has left a part neither as it was written nor as it was before.
    [[nodiscard]] bool garbled() const;
    [[nodiscard]] bool added(simservs::Part::Kind kind) const;
    [[nodiscard]] bool wrote(const simservs::Part& part) const { return written_.contains(part); }

    /// The server took this write, or may have.
    void record(const PlannedWrite& write);
    /// The document has been read.
    void review(const DocumentPtr& actual, Authors authors);
    /// Before a review in which the ETags cannot tell the server's side effects from another device's changes.
    void suspectSideEffects(const simservs::IndexedDocument& actual);
    /// What is misstored stays so, and no longer counts as ours.
    void acceptAsStored(const DocumentPtr& actual);

private:
    void sortOutDifferences(const simservs::IndexedDocument& actual, simservs::Parts& toCheck);
    void rebase(const DocumentPtr& actual, Authors authors);

    DocumentPtr baseline_;
    DocumentPtr intended_;
    bool acceptsSideEffects_;
    simservs::Parts standing_;
    simservs::Parts sideEffects_;
    simservs::Parts misstored_;
    simservs::Parts overwritten_;
    simservs::Parts builtOn_;
    simservs::Parts written_;
    simservs::Parts unreviewed_;
    std::set<simservs::Element> carried_; ///< the elements of the unreviewed writes
};

} // namespace xcapclient::write
