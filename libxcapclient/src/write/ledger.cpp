#include "write/ledger.hpp"

#include "simservs/names.hpp"
#include "simservs/number.hpp"

#include <algorithm>

namespace xcapclient::write {

using simservs::IndexedDocument;
using simservs::Part;
using simservs::Parts;

namespace {

/// Whether some of what a write did to a rule is still in it, after someone else has changed it too.
bool retainsSome(const simservs::Rule* before, const simservs::Rule* written, const simservs::Rule* actual) {
    if (written == nullptr || actual == nullptr || before == nullptr) {
        return written != nullptr && actual != nullptr;
    }
    using simservs::Rule;
    const auto kept = [before, written, actual](auto member) {
        return written->*member != before->*member && actual->*member == written->*member;
    };
    const auto notBack = [before, written, actual](auto member) {
        return written->*member != before->*member && actual->*member != before->*member;
    };
    return kept(&Rule::deactivated) || kept(&Rule::conditions) || kept(&Rule::effect) || kept(&Rule::timer) ||
           notBack(&Rule::flags) || notBack(&Rule::identities) ||
           (written->target != before->target &&
            simservs::isRespelling(written->target, actual->target, actual->country));
}

} // namespace

void WriteLedger::record(const PlannedWrite& write) {
    intended_ = write.result;
    for (const auto& part : write.parts) {
        standing_.insert(part);
        sideEffects_.erase(part);
        written_.insert(part);
        unreviewed_.insert(part);
        unreviewed_.insert({part.element, Part::Kind::Order});
        carried_.insert(part.element);
    }
    if (write.form == Form::Document) {
        for (const auto& each : simservs::elements) {
            carried_.insert(each.element);
        }
    }
}

DocumentPtr WriteLedger::editBase() const {
    return sideEffects_.empty()
               ? baseline_
               : std::make_shared<IndexedDocument>(baseline_->withPartsFrom(*intended_, sideEffects_), baseline_.get());
}

/// Nobody else has written, so whatever we did not write is the server's doing. What it has spoilt in an element that
/// we sent is to be checked, and so written again. A rule that it has switched there is its policy.
void WriteLedger::sortOutDifferences(const IndexedDocument& actual, Parts& toCheck) {
    for (const auto& part : actual.differences(*intended_)) {
        const auto* rule = actual.rule(part);
        const bool harmlessAddition =
            !intended_->has(part) && part.kind != Part::Kind::Order && (rule == nullptr || rule->deactivated);
        if (harmlessAddition || actual.meansSameAs(*intended_, part)) {
            continue;
        }
        const bool carried = carried_.contains(part.element);
        const bool policy = carried ? actual.isSwitched(*intended_, part) : part.kind != Part::Kind::Order;
        if (policy && acceptsSideEffects_ && !written_.contains(part)) {
            sideEffects_.insert(part);
            standing_.insert(part);
            toCheck.erase(part);
        } else if (carried) {
            toCheck.insert(part);
        }
    }
}

void WriteLedger::suspectSideEffects(const IndexedDocument& actual) {
    for (const auto& part : carried_.empty() ? Parts() : actual.differences(*intended_)) {
        if (carried_.contains(part.element) && !standing_.contains(part) && actual.isSwitched(*intended_, part)) {
            overwritten_.insert(part);
            builtOn_.insert(part);
        }
    }
}

void WriteLedger::review(const DocumentPtr& actual, Authors authors) {
    misstored_.clear();
    auto toCheck = unreviewed_;
    toCheck.insert(standing_.begin(), standing_.end());
    if (authors == Authors::OnlyWe) {
        sortOutDifferences(*actual, toCheck);
    }
    for (const auto& part : toCheck) {
        if (actual->meansSameAs(*intended_, part)) {
            continue;
        }
        // Another device may overwrite what we wrote. But if the order changed with our write, the server moved the
        // rule.
        if (authors == Authors::AnotherToo && !(part.kind == Part::Kind::Order && unreviewed_.contains(part))) {
            standing_.erase(part);
            written_.erase(part);
            if (!actual->meansSameAs(*baseline_, part)) {
                overwritten_.insert(part);
            }
            if (retainsSome(baseline_->rule(part), intended_->rule(part), actual->rule(part))) {
                builtOn_.insert(part);
            }
        } else {
            misstored_.insert(part);
            standing_.insert(part);
        }
    }
    unreviewed_.clear();
    carried_.clear();
    rebase(actual, authors);
    std::erase_if(sideEffects_, [this](const Part& part) { return !standing_.contains(part); });
}

Parts WriteLedger::remains() const {
    auto parts = standing_;
    parts.insert(builtOn_.begin(), builtOn_.end());
    return parts;
}

/// If a part that seemed overwritten is misstored when nobody else has written, the server spoilt it both times.
bool WriteLedger::garbled() const {
    return std::ranges::any_of(misstored_, [this](const Part& part) {
        return part.kind != Part::Kind::Order && (standing_.contains(part) || overwritten_.contains(part));
    });
}

bool WriteLedger::added(Part::Kind kind) const {
    return std::ranges::any_of(written_, [this, kind](const Part& part) {
        return part.kind == kind && part.name != simservs::behaviourName.local && intended_->has(part) &&
               !baseline_->has(part);
    });
}

void WriteLedger::acceptAsStored(const DocumentPtr& actual) {
    std::erase_if(standing_, [this](const Part& part) { return misstored_.contains(part); });
    misstored_.clear();
    rebase(actual, Authors::Unknown);
}

void WriteLedger::rebase(const DocumentPtr& actual, Authors authors) {
    intended_ = actual;
    if (standing_.empty()) {
        baseline_ = actual;
        return;
    }
    const auto changed = actual->differences(*baseline_);
    std::erase_if(standing_, [&changed](const Part& part) { return !changed.contains(part); });
    // Another device may also have changed what is in no part, such as a vendor's element at the root.
    if (changed != standing_ || authors != Authors::OnlyWe) {
        baseline_ = std::make_shared<IndexedDocument>(actual->withPartsFrom(*baseline_, standing_), baseline_.get());
    }
}

} // namespace xcapclient::write
