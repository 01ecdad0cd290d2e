#pragma once

#include "common/control.hpp"

#include <poll.h>
#include <vector>

namespace xcapsim::card {

/// Where the card meets the outside. It never blocks, so that one thread serves it, the signals and the control input.
class Port {
public:
    virtual ~Port() = default;
    virtual std::vector<pollfd> watched() const = 0;
    /// How long to wait at most before the next serve(); -1 for no limit.
    virtual int timeoutMs() const = 0;
    /// Does whatever can be done now.
    virtual void serve() = 0;
    /// Offers the control commands that only this kind of port has.
    virtual void addCommands(Control& /*control*/) {}
    virtual void describe(Json& /*state*/) const {}
};

} // namespace xcapsim::card
