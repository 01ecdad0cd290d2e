#pragma once

#include "simservs/indexed_document.hpp"
#include "write/snapshot.hpp"
#include "xcap/remote.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace xcapclient::write {

/// What one request carries. Those below Service may take several requests for one change.
enum class Form { Attribute, BareAttribute, Conditions, Rule, Service, Document };

/// One write, and the document that it should leave.
struct PlannedWrite {
    Form form;
    simservs::Element element;
    xcap::Write write;
    simservs::Parts parts;
    DocumentPtr result;
};

/// Finds the next write that takes a document towards a goal. Pure.
///
/// It works on one service element at a time. Where that takes several writes, they come in an order in which no call
/// is misrouted in between.
class Planner {
public:
    /// `remaining` are the parts that are still to be written, and not none. With `activating`, a write of a whole
    /// service element spells its active="true" out.
    Planner(DocumentPtr current, DocumentPtr goal, simservs::Parts remaining, bool activating);

    [[nodiscard]] simservs::Element element() const { return element_; }

    /// Every form, the smallest that holds the whole change first, and the whole document last.
    [[nodiscard]] std::vector<Form> naturalOrder() const;
    /// The forms to use where `pinned` is configured; none where it cannot express the change.
    [[nodiscard]] std::vector<Form> formsFor(Form pinned) const;
    [[nodiscard]] bool onlyReorders() const;

    /// No value where the form cannot express what comes next.
    [[nodiscard]] std::optional<PlannedWrite> step(Form form) const;

private:
    [[nodiscard]] std::optional<simservs::Part> nextPiece() const;
    [[nodiscard]] bool changesOnlyConditions(const simservs::Part& part) const;
    [[nodiscard]] bool isOneWholeRule() const;
    [[nodiscard]] const xml::Node* currentRuleset() const;

    [[nodiscard]] xcap::Selector elementSelector(const xml::Node& element) const;
    [[nodiscard]] xcap::Selector ruleSelector(const simservs::Part& part,
                                              const simservs::IndexedDocument& result) const;
    [[nodiscard]] PlannedWrite stepFor(Form form, simservs::Parts parts) const;
    void spellOutActive(xml::Node& element) const;

    [[nodiscard]] PlannedWrite attributeStep(Form form, const simservs::Part& part) const;
    [[nodiscard]] PlannedWrite ruleStep(Form form, const simservs::Part& part) const;
    [[nodiscard]] PlannedWrite settingStep(const simservs::Part& part) const;
    [[nodiscard]] PlannedWrite rotationStep() const;
    [[nodiscard]] PlannedWrite serviceStep(Form form, simservs::Parts parts) const;
    [[nodiscard]] PlannedWrite documentStep() const;

    DocumentPtr current_;
    DocumentPtr goal_;
    simservs::Parts remaining_;
    bool activating_;
    simservs::Element element_;
    simservs::Parts parts_; ///< those of element_
};

} // namespace xcapclient::write
