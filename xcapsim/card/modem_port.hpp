#pragma once

#include "card/device.hpp"
#include "card/line.hpp"
#include "card/port.hpp"
#include "card/slot.hpp"

#include <chrono>

namespace xcapsim::card {

using LineMaker = std::function<std::unique_ptr<Line>()>;

/// A modem, on a line that can be unplugged. A slow one neither reads nor writes until its work is done.
class ModemPort : public Port {
public:
    ModemPort(LineMaker makeLine, DeviceMaker makeModem, Slot& slot, Switches& switches, Observer& observer);

    std::vector<pollfd> watched() const override;
    int timeoutMs() const override;
    void serve() override;
    void addCommands(Control& control) override;
    void describe(Json& state) const override;

private:
    using Clock = std::chrono::steady_clock;

    void work();
    void plug();
    void unplug();

    LineMaker makeLine_;
    DeviceMaker makeModem_;
    Slot& slot_;
    Switches& switches_;
    /// Both are empty while the modem is unplugged.
    std::unique_ptr<Device> modem_;
    std::unique_ptr<Line> line_;
    std::string unsent_;
    std::optional<Clock::time_point> busyUntil_;
};

} // namespace xcapsim::card
