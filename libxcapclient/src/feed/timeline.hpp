#pragma once

#include "simservs/view.hpp"

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace xcapclient::feed {

/// The states of a document's services, groups and rules, and how starts and ends will change them. It stays in memory
/// between calls and anyone may read it, so it neither grows with the document nor holds a number.
struct Timeline {
    using States = std::map<std::string, State>;
    using Names = std::set<std::string>;

    struct Moment {
        Time time;                                            ///< by the server's clock
        std::map<std::string, std::optional<State>> states{}; ///< those that are new; no value for unknown
        Names others{};                                       ///< whose status may change in something else
    };

    /// What depends on a later one is unknown from then on.
    static constexpr std::size_t mostMoments = 64;

    States states{};
    std::vector<Moment> moments{}; ///< in order
    bool manyRules = false;        ///< too many to be named

    static Timeline of(const simservs::View& view);

    /// The name by which a service or a rule/ID may be shown: its own, or else `group`.
    [[nodiscard]] std::string publicName(const std::string& name, std::string_view group) const;
    /// Whether a rule that could be named, and is not in `states`, does not exist.
    [[nodiscard]] bool listsRules() const;

    /// Takes the moments up to `time` into `states`, and returns the names that they concern.
    Names advanceTo(Time time);
    /// Makes unknown all that a write to these services may have changed.
    void forget(std::span<const simservs::Service> written);
};

/// False for a rule that may be named after the caller that it is for, or whose id is not one short line.
bool mayBeShown(std::string_view name);

} // namespace xcapclient::feed
