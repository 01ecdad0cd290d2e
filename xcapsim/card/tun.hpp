#pragma once

#include "common/bytes.hpp"
#include "common/descriptor.hpp"

namespace xcapsim::card {

/// A TUN device, which others may configure, move to another namespace or delete. It never blocks.
class Tun {
public:
    /// Throws UsageError for a name that is too long, and std::system_error.
    explicit Tun(const std::string& name);

    /// Negative once the device is gone.
    int fd() const { return device_.get(); }
    std::optional<Bytes> read();
    /// The packet is lost while the device is down.
    void write(const Bytes& packet);

private:
    Descriptor device_;
};

} // namespace xcapsim::card
