#pragma once

#include "simservs/view.hpp"

#include <xcapclient/explanation.hpp>

namespace xcapclient::simservs {

/// In this order, "and" is the minimum and "or" the maximum.
enum class Truth { No, Maybe, Yes };

struct Match {
    Truth truth;
    std::string doubt; ///< for Maybe: what cannot be judged
};

/// Whether the conditions of rules hold for one call (RFC 4745 7, TS 24.604 4.9.1.3, TS 24.611 4.9.3).
class Matcher {
public:
    /// `party` is the other party's URI, where it is known.
    Matcher(const Section& section, const Scenario& scenario, std::optional<std::string> party);

    [[nodiscard]] Match match(const Rule& rule) const;

private:
    [[nodiscard]] Truth holds(const xml::Node& condition) const;
    [[nodiscard]] bool holds(Condition condition) const;
    [[nodiscard]] Truth names(const xml::Node& entry) const;
    [[nodiscard]] Truth isIn(const xml::Node& identity) const;
    [[nodiscard]] Truth isNamedByAnyRule() const;

    const Section& section_;
    const Scenario& scenario_;
    std::optional<std::string> party_;
    Truth named_;
};

} // namespace xcapclient::simservs
