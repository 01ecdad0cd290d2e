#pragma once

#include "simservs/request.hpp"
#include "simservs/view.hpp"

#include <map>
#include <vector>

namespace xcapclient::simservs {

/// Throws BadResponse where the state of `subject` would be a guess, and NotProvisioned for an unknown rule.
void requireReadable(const View& view, const Subject& subject);

/// Without a media, a service's state is that of voice calls, and a group is off only if it is so for video calls too.
Status statusOf(const View& view, const Subject& subject, std::optional<Media> media = std::nullopt);

/// By name, the state of each service and group whose elements can be read.
std::map<std::string, State> knownStates(const View& view);

/// The `state` and the `group` of a rule/ID.
State stateOf(const Section& section, const Rule& rule);
std::string_view groupOf(const Section& section);

/// What a rule does, for people: "forward calls from +15555550100 when busy, until 2030-01-02T06:00:00Z".
std::string summarise(const Section& section, const Rule& rule);

/// The answer to a request, for callers that want one status and for those that want each service's.
struct Report {
    Status subject;
    std::vector<Status> members; ///< with their video variants, unless the request names a media
};

Report reportOn(const View& view, const Request& request);

/// Every service that can be read, then its video variant if it has one; foreign rules come last.
std::vector<Status> knownStatuses(const View& view);

/// The same, but it throws as requireReadable() rather than leave one out.
std::vector<Status> allStatuses(const View& view);

/// The known statuses by name, with each rule of a service as rule/ID too.
std::map<std::string, Status> statusesByName(const View& view);

/// The rule that speaks for a service: the one in force, else the first live standing one, else the first.
const Rule* leadingRule(const Section& section, const Service& service, Media media);

/// The target of the rule that is in force, or else of the one that last was, or else of the standing rule. Empty where
/// there is none.
std::string lastTarget(const View& view, const Service& service, Media media);

} // namespace xcapclient::simservs
