#include "write/apply.hpp"

#include "simservs/status.hpp"

#include <algorithm>
#include <set>

namespace xcapclient::write {

Apply::Apply(std::vector<simservs::Entry> entries, simservs::Policy policy, const Habits& habits)
    : EditGoal(std::move(policy), habits), entries_(std::move(entries)) {
    policy_.erasedList = simservs::ErasedList::Emptied;
}

xml::Document Apply::wanted(const simservs::IndexedDocument& baseline) const {
    return editTowards(baseline.document(), entries_, policy_, baseline.view().facts());
}

bool Apply::activates() const {
    return std::ranges::any_of(entries_,
                               [](const simservs::Entry& entry) { return entry.wanted.state == State::Active; });
}

std::vector<std::string> Apply::replacedTargets(const simservs::View& before) const {
    std::vector<std::string> labels;
    for (const auto& entry : entries_) {
        if (const auto& target = entry.wanted.options.target; target && !entry.subject.isRule()) {
            const auto status = statusOf(before, entry.subject, entry.media);
            if (!simservs::hasTarget(status, *target, before.facts().country)) {
                labels.push_back(status.service);
            }
        }
    }
    return labels;
}

std::vector<Status> Apply::report(const WriteResult& result) const {
    const auto& view = result.after->view();
    const auto known = statusesByName(view);
    const auto former = statusesByName(result.before->view());
    auto others = result.changedNames();
    const std::set<std::string> changed(others.begin(), others.end());
    std::set<std::string> named;
    std::vector<Status> statuses;
    for (const auto& entry : entries_) {
        const auto label = *named.insert(entry.label()).first;
        auto& status = statuses.emplace_back(entry.statusIn(view, known));
        // A change of a service's rule goes by the service's name, so the version tells.
        status.changed =
            entry.subject.isRule()
                ? changed.contains(label) || entry.statusIn(result.before->view(), former).version != status.version
                : result.changedService(label);
    }
    std::erase_if(others, [&named](const std::string& label) { return named.contains(label); });
    if (!statuses.empty()) {
        auto& leading = *std::ranges::max_element(statuses, {}, &Status::changed); // the first that has changed
        leading.alsoChanged = std::move(others);
        result.addTo(leading);
    }
    return statuses;
}

} // namespace xcapclient::write
