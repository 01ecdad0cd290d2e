#pragma once

#include "simservs/view.hpp"

#include <xcapclient/explanation.hpp>

namespace xcapclient::simservs {

struct Match {
    Truth truth;
    std::string doubt; ///< for Maybe: what cannot be judged
};

/// Whether the conditions of rules hold for one call (RFC 4745 7, TS 24.604 4.9.1.3, TS 24.611 4.9.3).
class Matcher {
public:
    /// `party` is the other party's URI, where it is known.
    Matcher(const Section& section, const Scenario& scenario, std::optional<std::string> party, Time time);

    [[nodiscard]] Match match(const Rule& rule) const;

private:
    [[nodiscard]] bool holds(Condition condition) const;
    [[nodiscard]] Truth isNamedByAnyRule() const;

    const Section& section_;
    const Scenario& scenario_;
    std::optional<std::string> party_;
    Time time_;
    Truth named_;
};

} // namespace xcapclient::simservs
