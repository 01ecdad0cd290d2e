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
Explanation explain(const View& view, const Question& question, std::string_view homeDomain);

} // namespace xcapclient::simservs
