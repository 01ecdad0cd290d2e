#pragma once

#include "simservs/number.hpp"
#include "write/replica.hpp"

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace xcapclient::write {

/// What one request carries. Those before Service may take several requests for one change.
enum class Form { Attribute, BareAttribute, Conditions, Rule, Service, Document };

/// What earlier calls have learnt about a server.
struct Habits {
    std::vector<Form> preferred; ///< forms that worked where others had not, the latest first
    std::set<Form> postponed;    ///< forms that failed in a call that ended before it found a good one
    bool strongEtags = false;    ///< If-Match needs the strong spelling of the server's ETags
    std::optional<simservs::NumberStyle> numberStyle;
    bool bareSelectors = false; ///< a selector must have no prefixes
    bool takesNewRules = false; ///< it has stored a rule of our making, so one that is removed can be made again
    bool takesNewTimer = false; ///< the same for a NoReplyTimer

    bool givesOnlyElements = false; ///< so what else the document holds is unknown, and it is never written whole
    bool readsLag = false;          ///< a read has shown the document as it was before a write
    ReplacedVersions replaced;
    /// The ETags that a write replaced without ever showing in a read, and how long to distrust them.
    std::set<std::string> replacedEtags;
    BootClock::time_point replacedEtagsExpire;
};

} // namespace xcapclient::write
