#pragma once

#include "common/descriptor.hpp"

namespace xcapsim {

/// Makes SIGTERM and SIGINT readable instead of fatal, and ignores SIGPIPE. Create it before any thread.
class StopSignal {
public:
    StopSignal();
    int fd() const { return fd_.get(); }

private:
    Descriptor fd_;
};

} // namespace xcapsim
