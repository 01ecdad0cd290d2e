#pragma once

#include "simservs/request.hpp"
#include "simservs/view.hpp"

/// Rules of one's own: a service, narrowed to some callers or to a time, under a name that the user chooses.
namespace xcapclient::simservs {

/// Those of the request's rule, besides its media and its times.
Conditions ownConditions(const Request& request, const Service& service);

/// Whether the rule has no times, and without any would be read as a service's, as icb for some callers is.
bool passesForAService(const Request& request);

/// The rule that has the request's name for `service`. Null where there is none.
const Rule* findOwnRule(const View& view, const Request& request, const Service& service);

/// The service from which the options could make `rule`, by narrowing it to callers or one period. Null for none.
const Service* serviceNarrowedBy(Element element, const Rule& rule);

/// The narrowing conditions that `written` has and `stored` lacks or has otherwise, for people.
std::vector<std::string> conditionsLost(const Rule& written, const Rule& stored);

} // namespace xcapclient::simservs
