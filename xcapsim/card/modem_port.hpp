#pragma once

#include "card/device.hpp"
#include "card/line.hpp"
#include "card/port.hpp"
#include "card/slot.hpp"

namespace xcapsim::card {

using LineMaker = std::function<std::unique_ptr<Line>()>;

/// A modem, on a line that can be unplugged.
class ModemPort : public Port {
public:
    ModemPort(LineMaker makeLine, DeviceMaker makeModem, Slot& slot, Switches& switches, Observer& observer);

    std::vector<pollfd> watched() const override { return line_ ? line_->watched() : std::vector<pollfd>{}; }
    int timeoutMs() const override { return unsent_.empty() ? -1 : 1; }
    void serve() override;
    void addCommands(Control& control) override;
    void describe(Json& state) const override;

private:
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
};

} // namespace xcapsim::card
