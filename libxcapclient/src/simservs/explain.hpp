#pragma once

#include "simservs/number.hpp"
#include "simservs/view.hpp"

#include <xcapclient/explanation.hpp>

namespace xcapclient::simservs {

/// A scenario that makes sense.
struct Question {
    Scenario scenario;
    std::optional<Address> party;
    std::optional<Time> time; ///< left out: now
    std::optional<Time> countedFrom;

    /// Throws InvalidArgs.
    static Question make(const Scenario& scenario);
};

/// Barring, then forwarding. Where conditions that cannot be judged could change the outcome, it is Unknown.
/// Throws BadResponse where a rule set is unusable.
Explanation explain(const View& view, const Question& question, std::string_view homeDomain);

/// The same for the usual kinds of call, a sentence each.
std::vector<std::string> whereCallsGo(const View& view, std::string_view homeDomain);

} // namespace xcapclient::simservs
