#pragma once

#include "sim/apdu.hpp"
#include "sim/pin_marks.hpp"
#include "sim/transport.hpp"

namespace xcapclient::sim {

/// VERIFY PIN (TS 102 221 11.1.9), on a channel whose current directory is the application.
class CardPinEntry : public PinEntry {
public:
    CardPinEntry(ApduSession& session, Bytes cardIccid, const Context& context);

    std::optional<unsigned> attemptsLeft(const Context& context) override;
    bool verify(const Secret& pin, const Context& context) override;

private:
    ApduSession& session_;
};

/// Reads the answer to a VERIFY PIN without data.
std::optional<unsigned> attemptsFrom(Status status);

/// Decides whether the configured PIN may be sent, so that a wrong one costs a card one attempt in all.
class PinKeeper {
public:
    /// The PIN has 4 to 8 digits, or none.
    explicit PinKeeper(const Config& config);

    /// Throws Locked unless the PIN was sent and accepted.
    void present(PinEntry& entry, std::string_view place, const Context& context);
    void forgetRefusals() { marks_.clear(); }

private:
    Secret pin_;
    PinMarks marks_;
};

} // namespace xcapclient::sim
