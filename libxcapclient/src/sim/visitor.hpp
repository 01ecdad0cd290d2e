#pragma once

#include "sim/apdu.hpp"
#include "sim/pin.hpp"

namespace xcapclient::sim {

/// Opens an application for one step, and closes it again.
class Visitor {
public:
    using Step = std::function<void(ApduSession&)>;

    Visitor(Transport& transport, const Config& config) : transport_(transport), pin_(config) {}

    /// Runs `step` on an application, if the card has it. Starts again after a reset, and after giving the PIN.
    void visit(Application application, const Context& context, const Step& step);
    /// Runs `step` on Transport::basicChannel(), if there is that way.
    void visitBasicChannel(const Context& context, const Step& step);
    /// The same from within a step of visit().
    void useBasicChannel(const Step& step);

    void forgetRefusals() { pin_.forgetRefusals(); }

private:
    void runWithPin(Application application, const Context& context, const Step& step);
    bool unlockModem(const Context& context);
    void run(Application application, const Context& context, const Step& step);

    Transport& transport_;
    PinKeeper pin_;
};

} // namespace xcapclient::sim
