#pragma once

#include "card/line.hpp"
#include "common/descriptor.hpp"

namespace xcapsim::card {

/// A listening socket with one host at a time. The next waits until that one has gone.
class SocketLine : public Line {
public:
    /// Takes HOST:PORT, or the path of a Unix socket, which has a slash. Throws UsageError and std::runtime_error.
    explicit SocketLine(const std::string& address);
    ~SocketLine() override;

    std::vector<pollfd> watched() const override { return {{host_ ? host_.get() : listener_.get(), POLLIN, 0}}; }
    std::string read() override;
    void write(std::string_view bytes) override;

private:
    std::string path_;
    Descriptor listener_;
    Descriptor host_;
};

} // namespace xcapsim::card
