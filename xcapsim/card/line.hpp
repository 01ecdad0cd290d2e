#pragma once

#include "common/output.hpp"

#include <poll.h>
#include <string>
#include <string_view>
#include <vector>

namespace xcapsim::card {

/// What joins a modem to its host. It never blocks.
class Line {
public:
    virtual ~Line() = default;
    virtual std::vector<pollfd> watched() const = 0;
    virtual std::string read() = 0;
    /// What does not fit is lost, as on a serial line that nobody reads.
    virtual void write(std::string_view bytes) = 0;
    /// False for a line that carries whole messages.
    virtual bool serial() const { return true; }
    virtual void describe(Json& /*state*/) const {}

    /// Work that goes on while the modem is busy, such as carrying packets.
    virtual std::vector<pollfd> watchedInBackground() const { return {}; }
    virtual void serveBackground() {}
    /// Whether that work has left something for read(), which no descriptor shows any more.
    virtual bool hasInput() const { return false; }
};

} // namespace xcapsim::card
