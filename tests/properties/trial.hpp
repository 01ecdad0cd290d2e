#pragma once

#include "simservs/edit.hpp"

#include <array>
#include <functional>

namespace properties {

/// Gives a number below its argument. Zero is always the plainest choice, so that a failing trial shrinks.
using Pick = std::function<std::size_t(std::size_t)>;

enum class Manner {
    Plain,
    Foreign, ///< more rules allow calls, and some hold only for certain callers or times
    Sloppy,  ///< the same, with parts in the wrong namespace or place
};

/// Where periods start and end, in order. The first two are past. The spellings of the next two sort the other way.
constexpr std::array moments{"2001-01-01T00:00:00Z", "2002-06-01T12:00:00+02:00", "2090-03-26T03:00:00+02:00",
                             "2090-03-25T23:30:00-05:00", "2091-01-01T00:00:00Z"};

/// One request to one server.
struct Trial {
    std::string document;
    xcapclient::Action action;
    std::string subject;
    std::vector<std::string> services; ///< those that the request may switch
    xcapclient::Options options;
    xcapclient::simservs::Policy policy;

    static Trial draw(const Pick& pick, Manner manner);

    /// The library's edit.
    [[nodiscard]] std::string appliedTo(const std::string& text) const;
    [[nodiscard]] std::string describe() const;
};

} // namespace properties
