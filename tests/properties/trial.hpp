#pragma once

#include "simservs/edit.hpp"

#include <functional>

namespace properties {

/// Gives a number below its argument. Zero is always the plainest choice, so that a failing trial shrinks.
using Pick = std::function<std::size_t(std::size_t)>;

/// One request to one server.
struct Trial {
    std::string document;
    xcapclient::Action action;
    std::string subject;
    std::vector<std::string> services; ///< those that the request may switch
    xcapclient::Options options;
    xcapclient::simservs::Policy policy;

    static Trial draw(const Pick& pick);

    [[nodiscard]] std::string describe() const;
};

} // namespace properties
