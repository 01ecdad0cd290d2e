#include "write/dry_run.hpp"

#include "write/progress.hpp"

namespace xcapclient::write {

WriteResult dryRun(const xcap::Remote& remote, const Snapshot& start, Goal& goal, const Habits& habits,
                   const WritePolicy& policy, const PasswordGuard& password) {
    Progress progress(goal, start.document, {habits, policy.pinned});
    std::vector<PlannedRequest> requests;
    auto current = start;
    for (auto parts = progress.remaining(*current.document); !parts.empty();
         parts = progress.remaining(*current.document)) {
        const auto write = progress.nextWrite(current, parts);
        if (!write) {
            throw Error(ErrorCode::Rejected, "no form of write that is allowed here can express this change");
        }
        requests.push_back({std::string(name(write->request.method)),
                            remote.shownUri(write->request, password.forElement(write->element)), write->request.body});
        progress.record(*write, *current.document);
        current.document = write->result;
    }
    return {start.document, current.document, progress.ledger.standing(), {}, std::move(requests)};
}

} // namespace xcapclient::write
