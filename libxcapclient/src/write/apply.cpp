#include "write/apply.hpp"

#include "simservs/status.hpp"

#include <map>
#include <set>

namespace xcapclient::write {

Apply::Apply(std::vector<simservs::Entry> entries, simservs::Policy policy, const Habits& habits)
    : entries_(std::move(entries)), policy_(std::move(policy)), respelling_(policy_, habits) {
    policy_.erasedList = simservs::ErasedList::Emptied;
}

xml::Document Apply::wanted(const simservs::IndexedDocument& baseline) const {
    return editTowards(baseline.document(), entries_, policy_, baseline.view().facts());
}

bool Apply::relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) {
    return respelling_.next(policy_, refusal, baseline.view());
}

std::vector<std::string> Apply::replacedTargets(const simservs::View& before) const {
    std::vector<std::string> labels;
    for (const auto& entry : entries_) {
        if (const auto& target = entry.wanted.options.target; target && !entry.subject.isRule()) {
            const auto status = statusOf(before, entry.subject, entry.media);
            if (target != status.target && target != status.number) {
                labels.push_back(status.service);
            }
        }
    }
    return labels;
}

std::vector<Status> Apply::report(const WriteResult& result) const {
    const auto& view = result.after->view();
    std::map<std::string, Status> known;
    for (auto& status : knownStatuses(view)) {
        known.emplace(status.service, std::move(status));
    }
    auto others = result.changedNames();
    const std::set<std::string> changed(others.begin(), others.end());
    std::set<std::string> named;
    std::vector<Status> statuses;
    for (const auto& entry : entries_) {
        const auto label = *named.insert(entry.label()).first;
        auto& status =
            statuses.emplace_back(known.contains(label) ? known.at(label) : statusOf(view, entry.subject, entry.media));
        status.changed = entry.subject.isRule() ? changed.contains(label) : result.changedService(label);
    }
    std::erase_if(others, [&named](const std::string& label) { return named.contains(label); });
    if (!statuses.empty()) {
        statuses.front().alsoChanged = std::move(others);
        result.addTo(statuses.front());
    }
    return statuses;
}

} // namespace xcapclient::write
