#pragma once

#include "simservs/indexed_document.hpp"
#include "write/habits.hpp"
#include "write/snapshot.hpp"
#include "xcap/remote.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace xcapclient::write {

/// One write, and the document that it should leave.
struct PlannedWrite {
    Form form;
    simservs::Element element;
    xcap::Write request;
    simservs::Parts parts;
    DocumentPtr result;
};

inline bool isOnlyAnOrder(const simservs::Parts& parts) {
    return parts.size() == 1 && parts.begin()->kind == simservs::Part::Kind::Order;
}

/// Finds the next write that takes a document towards the wanted one. Pure.
///
/// It works on one service element at a time. Where that takes several writes, they come in an order in which no call
/// is misrouted in between.
class Planner {
public:
    /// `remaining` are the parts that are still to be written, and not none. With `activating`, a write of a whole
    /// service element spells its active="true" out.
    Planner(DocumentPtr current, DocumentPtr wanted, simservs::Parts remaining, bool activating);

    [[nodiscard]] simservs::Element element() const { return element_; }

    /// Every form, the smallest that holds the whole change first, and the whole document last.
    [[nodiscard]] std::vector<Form> naturalOrder() const;
    /// The forms to use where `pinned` is configured; none where it cannot express the change.
    [[nodiscard]] std::vector<Form> formsFor(Form pinned) const;
    [[nodiscard]] bool onlyReorders() const { return isOnlyAnOrder(parts_); }

    /// No value where the form cannot express what comes next.
    [[nodiscard]] std::optional<PlannedWrite> next(Form form) const;

private:
    [[nodiscard]] std::optional<simservs::Part> nextPiece() const;
    [[nodiscard]] bool changesOnlyConditions(const simservs::Part& part) const;

    [[nodiscard]] xcap::Selector elementSelector(const xml::Node& element) const;
    [[nodiscard]] xcap::Selector ruleSelector(const simservs::Part& part,
                                              const simservs::IndexedDocument& result) const;
    [[nodiscard]] PlannedWrite writeOf(Form form, simservs::Parts parts) const;
    void spellOutActive(xml::Node& element) const;

    [[nodiscard]] std::optional<PlannedWrite> attributeWrite(Form form, const simservs::Part& part) const;
    [[nodiscard]] PlannedWrite ruleWrite(Form form, const simservs::Part& part) const;
    [[nodiscard]] PlannedWrite settingWrite(const simservs::Part& part) const;
    [[nodiscard]] PlannedWrite rotationWrite() const;
    [[nodiscard]] PlannedWrite serviceWrite(Form form, simservs::Parts parts) const;
    [[nodiscard]] PlannedWrite documentWrite() const;

    DocumentPtr current_;
    DocumentPtr wanted_;
    simservs::Parts remaining_;
    bool activating_;
    simservs::Element element_;
    simservs::Parts parts_; ///< those of element_
    const simservs::Section& have_ = current_->view()[element_];
    const simservs::Section& want_ = wanted_->view()[element_];
    const xml::Node* ruleset_; ///< that of have_, if any
};

} // namespace xcapclient::write
