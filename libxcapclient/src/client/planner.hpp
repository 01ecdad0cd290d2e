#pragma once

#include "client/snapshot.hpp"
#include "simservs/outline.hpp"
#include "xcap/remote.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace xcapclient::client {

/// What one request carries. Those below Service may take several requests for one change.
enum class Form { Attribute, BareAttribute, Conditions, Rule, Service, Document };

/// One write, and the document that it should leave.
struct Step {
    Form form;
    simservs::Element element;
    xcap::Write write;
    simservs::Parts parts;
    OutlinePtr result;
};

/// Finds the next write that takes a document towards a goal. Pure.
///
/// It works on one service element at a time. Where that takes several writes, they come in an order in which no call
/// is misrouted in between.
class Planner {
public:
    /// `remaining` are the parts that are still to be written, and not none. With `activating`, a write of a whole
    /// service element spells its active="true" out.
    Planner(OutlinePtr current, OutlinePtr goal, simservs::Parts remaining, bool activating);

    [[nodiscard]] simservs::Element element() const { return element_; }

    /// Every form, the smallest that holds the whole change first, and the whole document last.
    [[nodiscard]] std::vector<Form> naturalOrder() const;
    /// The forms to use where `pinned` is configured; none where it cannot express the change.
    [[nodiscard]] std::vector<Form> formsFor(Form pinned) const;
    [[nodiscard]] bool onlyReorders() const;

    /// No value where the form cannot express what comes next.
    [[nodiscard]] std::optional<Step> step(Form form) const;

private:
    [[nodiscard]] std::optional<simservs::Part> nextPiece() const;
    [[nodiscard]] bool changesOnlyConditions(const simservs::Part& part) const;
    [[nodiscard]] bool isOneWholeRule() const;
    [[nodiscard]] const xml::Node* currentRuleset() const;

    [[nodiscard]] xcap::Selector elementSelector(const xml::Node& element) const;
    [[nodiscard]] xcap::Selector ruleSelector(const simservs::Part& part, const simservs::Outline& result) const;
    [[nodiscard]] Step stepFor(Form form, simservs::Parts parts) const;
    void spellOutActive(xml::Node& element) const;

    [[nodiscard]] Step attributeStep(Form form, const simservs::Part& part) const;
    [[nodiscard]] Step ruleStep(Form form, const simservs::Part& part) const;
    [[nodiscard]] Step settingStep(const simservs::Part& part) const;
    [[nodiscard]] Step rotationStep() const;
    [[nodiscard]] Step serviceStep(Form form, simservs::Parts parts) const;
    [[nodiscard]] Step documentStep() const;

    OutlinePtr current_;
    OutlinePtr goal_;
    simservs::Parts remaining_;
    bool activating_;
    simservs::Element element_;
    simservs::Parts parts_; ///< those of element_
};

} // namespace xcapclient::client
