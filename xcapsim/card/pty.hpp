#pragma once

#include "card/line.hpp"
#include "common/descriptor.hpp"

namespace xcapsim::card {

/// A pseudo-terminal, and a symbolic link to it that lasts as long.
class Pty : public Line {
public:
    explicit Pty(std::string link);
    Pty(const Pty&) = delete;
    Pty& operator=(const Pty&) = delete;
    ~Pty() override;

    std::vector<pollfd> watched() const override { return {{master_.get(), POLLIN, 0}, {openings_.get(), POLLIN, 0}}; }
    std::string read() override;
    void write(std::string_view bytes) override;

private:
    void followClients();

    std::string link_;
    std::string device_;
    Descriptor master_;
    /// Held open, so that the master does not hang up between clients.
    Descriptor slave_;
    Descriptor openings_;
    int clients_ = 0;
};

} // namespace xcapsim::card
