#pragma once

#include "services/table.hpp"

#include <string>

namespace xcapctl {

namespace simservs = xcapclient::simservs;

using simservs::rulePrefix;

/// A name as a user types it or as `status` prints it. At most one of the two rows is set.
struct ServiceName {
    const simservs::Service* service = nullptr;
    const simservs::Group* group = nullptr;
    std::string base;  ///< the canonical name of that row
    std::string media; ///< "video" in "cfu/video"

    /// Takes aliases, and any letter case.
    static ServiceName find(std::string_view name);
    /// The same, or "rule/ID" with only `base`. Throws InvalidArgs for anything else.
    static ServiceName require(std::string_view name);
};

} // namespace xcapctl
