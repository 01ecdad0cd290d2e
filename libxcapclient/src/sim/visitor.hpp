#pragma once

#include "sim/pin.hpp"

namespace xcapclient::sim {

/// Opens an application for one step, and closes it again.
class Visitor {
public:
    using Step = std::function<void(ApduSession&)>;

    Visitor(Transport& transport, const Config& config)
        : transport_(transport), pin_(config.pin), marks_(config.stateDirectory, config.lineName, config.warn) {}

    /// Runs `step` on an application; false where the card has none. Starts again after a reset, and after giving the
    /// PIN.
    bool visit(Application application, const Context& context, const Step& step);
    /// Asks the card itself, since what a modem says of the IMSI may date from before the card changed it.
    std::optional<std::string> imsiOnBasicChannel(const Context& context);

    void forgetRefusals() { marks_.clear(); }

private:
    bool runWithPin(Application application, const Context& context, const Step& step);
    bool unlockModem(const Context& context);
    bool run(Application application, const Context& context, const Step& step);

    Transport& transport_;
    Secret pin_;
    PinMarks marks_;
};

} // namespace xcapclient::sim
