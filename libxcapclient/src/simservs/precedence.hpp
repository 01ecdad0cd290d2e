#pragma once

#include "simservs/view.hpp"

#include <vector>

/// Which rule takes the calls of which (TS 24.604 4.9.1, TS 24.611 4.9.1).
namespace xcapclient::simservs {

/// A live rule that decides calls which another rule matches, and decides them differently.
struct Override {
    const Rule* rule;
    bool total;    ///< every one of those calls
    bool intended; ///< the standard means it so, as with cfu over cfb
};

/// Over the whole time that `rule` is meant for.
std::vector<Override> overridesOf(const View& view, const Section& section, const Rule& rule);
/// At this moment, so that a timed rule counts in full or not at all.
std::vector<Override> overridesNow(const View& view, const Section& section, const Rule& rule);

/// Whether `wide` matches every call that `narrow` is meant for, wherever they stand and whether or not they are live.
bool takesAllCallsOf(const Rule& wide, const Rule& narrow);

/// The rule of `service` that is in force, names no media, and so takes video calls too.
const Rule* liveRuleForAllMedia(const Section& section, const Service& service);

} // namespace xcapclient::simservs
