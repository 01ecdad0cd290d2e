#pragma once

#include "card/device.hpp"
#include "card/port.hpp"
#include "card/slot.hpp"
#include "common/descriptor.hpp"

namespace xcapsim::card {

/// A pseudo-terminal, and a symbolic link to it that lasts as long.
class Pty {
public:
    explicit Pty(std::string link);
    Pty(const Pty&) = delete;
    Pty& operator=(const Pty&) = delete;
    ~Pty();

    std::vector<pollfd> watched() const { return {{master_.get(), POLLIN, 0}, {openings_.get(), POLLIN, 0}}; }
    std::string read();
    /// What does not fit is lost, as on a serial line that nobody reads.
    void write(std::string_view bytes);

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

/// A modem, on a pseudo-terminal.
class PtyPort : public Port {
public:
    PtyPort(std::string link, DeviceMaker makeModem, Slot& slot, Switches& switches, Observer& observer);

    std::vector<pollfd> watched() const override { return pty_ ? pty_->watched() : std::vector<pollfd>{}; }
    int timeoutMs() const override { return unsent_.empty() ? -1 : 1; }
    void serve() override;
    void addCommands(Control& control) override;
    void describe(Json& state) const override;

private:
    void plug();
    void unplug();

    std::string link_;
    DeviceMaker makeModem_;
    Slot& slot_;
    Switches& switches_;
    /// Both are empty while the modem is unplugged.
    std::unique_ptr<Device> modem_;
    std::optional<Pty> pty_;
    std::string unsent_;
};

} // namespace xcapsim::card
