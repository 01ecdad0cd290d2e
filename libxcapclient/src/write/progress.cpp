#include "write/progress.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::write {

using simservs::IndexedDocument;
using simservs::Part;
using simservs::Parts;

namespace {

std::size_t hashOf(const PlannedWrite& write, const IndexedDocument& before) {
    auto facts = before.order(write.element);
    facts.push_back(write.request.selector.suffix());
    for (const auto& part : write.parts) {
        facts.push_back(fmt::format("{} {} {}", static_cast<int>(write.form), static_cast<int>(part.kind), part.name));
    }
    return std::hash<std::string>()(text::join(facts, "\n"));
}

} // namespace

Progress::Progress(Goal& towards, const DocumentPtr& start, Forms choice)
    : goal(&towards), ledger(start, towards.acceptsSideEffects()), forms(std::move(choice)) {
    aim();
}

void Progress::aim() {
    wanted = std::make_shared<IndexedDocument>(goal->wanted(*ledger.editBase()), ledger.baseline().get());
}

Parts Progress::remaining(const IndexedDocument& current) const {
    auto parts = current.differences(*wanted);
    std::erase_if(parts, [this, &current](const Part& part) {
        // What we have written may stand in the server's own spelling.
        return (ledger.wrote(part) && current.meansSameAs(*wanted, part)) ||
               (acceptedOrders.contains(part) && !current.orderMatters(*wanted, part.element));
    });
    return parts;
}

std::optional<PlannedWrite> Progress::nextWrite(const Snapshot& current, Parts parts) {
    auto write = forms.next({current.document, wanted, std::move(parts), goal->activates()}, current.etag.has_value());
    return write && acceptedWrites.contains(hashOf(*write, *current.document)) ? std::nullopt : write;
}

void Progress::record(const PlannedWrite& write, const IndexedDocument& before) {
    ledger.record(write);
    forms.accepted(write.form);
    acceptedWrites.insert(hashOf(write, before));
}

bool Progress::acceptOrder(const DocumentPtr& current) {
    const auto parts = remaining(*current);
    const auto isHarmless = [this, &current](const Part& part) {
        return part.kind == Part::Kind::Order && ledger.misstored().contains(part) &&
               !current->orderMatters(*wanted, part.element);
    };
    if (parts.empty() || !std::ranges::all_of(parts, isHarmless)) {
        return false;
    }
    acceptedOrders.insert(parts.begin(), parts.end());
    ledger.acceptAsStored(current);
    aim();
    return true;
}

Error Progress::failure(Refusal final) const {
    const auto& baseline = *ledger.baseline();
    goal->explain(final, baseline, *wanted);
    std::vector<std::string> fallbacks;
    for (const auto& part : baseline.differences(*wanted)) {
        if (const auto* rule = baseline.rule(part); rule != nullptr && rule->fallback) {
            fallbacks.push_back(fmt::format("{} ({}, to {})", text::excerpt(rule->ownLabel()), rule->label,
                                            text::excerpt(rule->target)));
        }
    }
    if (!fallbacks.empty()) {
        final.advice = fmt::format("{} had to be switched too, and may be the operator's read-only voicemail rule. "
                                   "The rule before it can be given another target, or deactivated alone as rule/ID",
                                   text::excerpt(text::join(fallbacks, ", "), 400));
    }
    return final.error();
}

bool Progress::relax(Forms choice) {
    const auto refused = wanted;
    while (goal->relax(*refusal, *ledger.baseline())) {
        try {
            aim();
        } catch (const Error&) {
            return false;
        }
        if (!wanted->differences(*refused).empty()) {
            forms = std::move(choice);
            acceptedWrites.clear();
            misstores = 0;
            return true;
        }
    }
    return false;
}

} // namespace xcapclient::write
