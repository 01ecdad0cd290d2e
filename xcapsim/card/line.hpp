#pragma once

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
};

} // namespace xcapsim::card
