#pragma once

#include "common/control.hpp"

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace xcapsim::card {

/// A modem as its host sees it: a stream of bytes each way, in one protocol or another.
class Device {
public:
    explicit Device(Switches& switches) : switches_(switches) {}
    virtual ~Device() = default;

    /// Takes bytes from the host, in pieces of any size or none, and returns what the modem now has to say.
    virtual std::string receive(std::string_view input) = 0;
    virtual void describe(Json& /*state*/) const {}
    /// The fault `vanish` has fired: the port should go.
    bool vanished() const { return vanished_; }
    /// How many it has worked on: each command of an AT line, or each MBIM or QMI message.
    std::size_t commands() const { return commands_; }

protected:
    Switches& switches() const { return switches_; }
    /// Whether the fault `silent` covers everything, even what the modem says unasked.
    bool hung() const { return switches_.value("silent") == ""; }
    void countCommand() { ++commands_; }
    /// What the faults leave of a reply. `names` are those of its commands and their APDUs.
    std::string deliver(std::string reply, const std::vector<std::string>& names);

private:
    bool faultApplies(std::string_view fault, const std::vector<std::string>& names) const;

    Switches& switches_;
    std::string heldReply_;
    bool vanished_ = false;
    std::size_t commands_ = 0;
};

/// Makes the modem anew each time that it is plugged in.
using DeviceMaker = std::function<std::unique_ptr<Device>()>;

} // namespace xcapsim::card
