#include "sim/visitor.hpp"

#include "sim/formats.hpp"
#include "sim/subscriber.hpp"

#include <algorithm>

namespace xcapclient::sim {
namespace {

constexpr unsigned mostInterruptions = 2;
constexpr Context::Duration recoveryPause{500}; ///< pcscd looks for a new card every 400 ms

/// Closes a transport when it goes.
struct Closer {
    Transport& transport;
    const Context& context;

    ~Closer() { transport.close(context); }
};

/// VERIFY PIN (TS 102 221 11.1.9), on a channel whose current directory is the application.
class CardPinEntry : public PinEntry {
public:
    CardPinEntry(ApduSession& session, Bytes cardIccid) : session_(session) {
        iccid = std::move(cardIccid);
        reference = parsePinReference(session.send(selectById(currentApplication)).data).value_or(reference);
    }

    std::optional<unsigned> attemptsLeft() override { return pinAttempts(session_, reference); }

    bool verify(const Secret& pin) override {
        Command command{.instruction = Instruction::VerifyPin, .p2 = reference, .data = Bytes(8, 0xFF)};
        std::ranges::copy(asBytes(pin.reveal()), command.data.begin());
        return session_.send(command).ok();
    }

private:
    ApduSession& session_;
};

} // namespace

bool Visitor::visit(Application application, const Context& context, const Step& step) {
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

std::optional<std::string> Visitor::imsiOnBasicChannel(const Context& context) {
    const Closer closer{transport_, context};
    auto session = transport_.basicChannel(context);
    return session ? parseImsi(readSelectedImsi(*session)) : std::nullopt;
}

bool Visitor::runWithPin(Application application, const Context& context, const Step& step) {
    if (unlockModem(context)) {
        return run(application, context, step);
    }
    Bytes iccid;
    run(application, context, [&](ApduSession& session) { iccid = Files(session).iccid(); });
    return run(application, context, [&](ApduSession& session) {
        CardPinEntry entry(session, iccid);
        presentPin(pin_, entry, marks_, session.place(), context);
        step(session);
    });
}

bool Visitor::unlockModem(const Context& context) {
    const Closer closer{transport_, context};
    const auto modem = transport_.lockedModem(context);
    if (modem) {
        presentPin(pin_, *modem, marks_, transport_.place(), context);
    }
    return modem != nullptr;
}

bool Visitor::run(Application application, const Context& context, const Step& step) {
    const Closer closer{transport_, context};
    if (!transport_.open(aidPrefix(application), context)) {
        return false;
    }
    ApduSession session(std::bind_front(&Transport::transmit, &transport_), transport_.place(), context);
    step(session);
    return true;
}

} // namespace xcapclient::sim
