#include "write/ledger.hpp"

#include "simservs/number.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>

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
           (written->target != before->target && simservs::isRespelling(written->target, actual->target));
}

} // namespace

void WriteLedger::record(const PlannedWrite& step) {
    intended_ = step.result;
    for (const auto& part : step.parts) {
        standing_.insert(part);
        written_.insert(part);
        unreviewed_.insert(part);
        unreviewed_.insert({part.element, Part::Kind::Order});
        carried_.insert(part.element);
    }
    if (step.form == Form::Document) {
        for (const auto& each : simservs::elements) {
            carried_.insert(each.element);
        }
    }
}

/// What we wrote. Where nobody else can have written, also whatever has changed beside it.
Parts WriteLedger::suspects(const IndexedDocument& actual, Authors authors) const {
    auto parts = unreviewed_;
    parts.insert(standing_.begin(), standing_.end());
    if (authors != Authors::OnlyWe) {
        return parts;
    }
    for (const auto& part : actual.differences(*intended_)) {
        const auto* rule = actual.rule(part);
        const bool harmlessAddition =
            !intended_->has(part) && part.kind != Part::Kind::Order && (rule == nullptr || rule->deactivated);
        if (carried_.contains(part.element) && !harmlessAddition) {
            parts.insert(part);
        }
    }
    return parts;
}

void WriteLedger::review(const DocumentPtr& actual, Authors authors) {
    wrong_.clear();
    for (const auto& part : suspects(*actual, authors)) {
        if (actual->meansSameAs(*intended_, part)) {
            continue;
        }
        // Another device may overwrite what we wrote. An order that changed with our write is still laid at our door.
        if (authors == Authors::AnotherToo && !(part.kind == Part::Kind::Order && unreviewed_.contains(part))) {
            standing_.erase(part);
            written_.erase(part);
            if (!actual->meansSameAs(*baseline_, part)) {
                ceded_.insert(part);
            }
            if (retainsSome(baseline_->rule(part), intended_->rule(part), actual->rule(part))) {
                shared_.insert(part);
            }
        } else {
            wrong_.insert(part);
            standing_.insert(part);
        }
    }
    unreviewed_.clear();
    carried_.clear();
    rebase(actual, authors);
}

Parts WriteLedger::traces() const {
    auto parts = standing_;
    parts.insert(shared_.begin(), shared_.end());
    return parts;
}

/// A ceded part that goes wrong again, with nobody else about, was the server's doing the first time too.
bool WriteLedger::garbled() const {
    return std::ranges::any_of(wrong_, [this](const Part& part) {
        return part.kind != Part::Kind::Order && (standing_.contains(part) || ceded_.contains(part));
    });
}

void WriteLedger::condone(const DocumentPtr& actual) {
    std::erase_if(standing_, [this](const Part& part) { return wrong_.contains(part); });
    wrong_.clear();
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

std::string describe(const IndexedDocument& document, const IndexedDocument& baseline, const Parts& parts) {
    constexpr std::size_t mostNamed = 8;
    std::vector<std::string> sentences;
    for (const auto& part : parts) {
        const auto& section = document.view()[part.element];
        const auto element = row(part.element).name;
        if (sentences.size() == mostNamed) {
            sentences.emplace_back("and more");
            break;
        }
        if (const auto* rule = document.rule(part)) {
            sentences.push_back(
                fmt::format("{} is {}{}", text::excerpt(rule->label), section.live(*rule) ? "active" : "inactive",
                            rule->target.empty() ? "" : fmt::format(" ({})", text::excerpt(rule->target))));
        } else if (const auto* former = baseline.rule(part)) {
            sentences.push_back(fmt::format("{} is gone", text::excerpt(former->label)));
        } else if (part.kind == Part::Kind::Active) {
            sentences.push_back(fmt::format("{} is switched {}", element, section.active ? "on" : "off"));
        } else if (part.kind == Part::Kind::Order) {
            sentences.push_back(fmt::format("the rules of {} are in another order", element));
        } else {
            sentences.push_back(
                fmt::format("{} of {} has changed", part.name.empty() ? "other content" : part.name, element));
        }
    }
    return sentences.empty() ? "nothing had changed" : text::join(sentences, ", ");
}

} // namespace xcapclient::write
