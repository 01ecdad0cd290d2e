#include "sim/visitor.hpp"

#include "sim/files.hpp"

namespace xcapclient::sim {
namespace {

constexpr unsigned mostInterruptions = 2;
constexpr Context::Duration recoveryPause{500}; ///< pcscd looks for a new card every 400 ms

/// Closes a transport when it goes.
class Closer {
public:
    Closer(Transport& transport, const Context& context) : transport_(transport), context_(context) {}
    Closer(const Closer&) = delete;
    Closer& operator=(const Closer&) = delete;
    ~Closer() { transport_.close(context_); }

private:
    Transport& transport_;
    const Context& context_;
};

} // namespace

void Visitor::visit(Application application, const Context& context, const Step& step) {
    for (unsigned interruptions = 0;; ++interruptions) {
        try {
            try {
                return run(application, context, step);
            } catch (const PinNeeded&) {
                return runWithPin(application, context, step);
            }
        } catch (const Interrupted&) {
            if (interruptions == mostInterruptions || context.remaining() <= recoveryPause) {
                throw;
            }
            context.pause(recoveryPause * interruptions);
        }
    }
}

void Visitor::visitBasicChannel(const Context& context, const Step& step) {
    const Closer closer(transport_, context);
    useBasicChannel(step);
}

void Visitor::useBasicChannel(const Step& step) {
    if (auto link = transport_.basicChannel()) {
        ApduSession session(std::move(link), transport_.place());
        step(session);
    }
}

void Visitor::runWithPin(Application application, const Context& context, const Step& step) {
    if (unlockModem(context)) {
        return run(application, context, step);
    }
    Bytes iccid;
    run(application, context, [&](ApduSession& session) { iccid = Files(session, context).iccid(); });
    run(application, context, [&](ApduSession& session) {
        CardPinEntry entry(session, iccid, context);
        pin_.present(entry, session.place(), context);
        step(session);
    });
}

bool Visitor::unlockModem(const Context& context) {
    const Closer closer(transport_, context);
    const auto modem = transport_.lockedModem(context);
    if (modem) {
        pin_.present(*modem, transport_.place(), context);
    }
    return modem != nullptr;
}

void Visitor::run(Application application, const Context& context, const Step& step) {
    const Closer closer(transport_, context);
    if (transport_.open(aidPrefix(application), context)) {
        ApduSession session(std::bind_front(&Transport::transmit, &transport_), transport_.place());
        step(session);
    }
}

} // namespace xcapclient::sim
