#pragma once

#include "sim/apdu.hpp"
#include "sim/sim.hpp"

namespace xcapclient::sim {

/// A SimError whose message starts with the port or reader.
Error fault(std::string_view place, std::string_view text);

/// The card was reset or lost its channel. Opening the application again may help.
class Interrupted : public Error {
public:
    Interrupted(std::string_view place, std::string_view text) : Error(fault(place, text)) {}
};

/// One application could not be opened, although the card may have it. Another one may open.
class NotOpened : public Error {
public:
    NotOpened(std::string_view place, std::string_view text) : Error(fault(place, text)) {}
};

/// Other programs hold every logical channel. `sought` is what was being opened, such as "the ISIM".
class ChannelsTaken : public NotOpened {
public:
    ChannelsTaken(std::string_view place, std::string_view sought, std::string_view detail = {});
};

/// The card, or the modem in its name, asks for the PIN.
class PinNeeded : public Locked {
public:
    explicit PinNeeded(std::string_view place)
        : Locked(fault(place, "the card asks for a PIN even after it was given one; unlock it by other means").what()) {
    }
};

/// Where a PIN goes, within one call.
class PinEntry {
public:
    virtual ~PinEntry() = default;

    /// Costs no attempt. No value where it cannot be found out.
    virtual std::optional<unsigned> attemptsLeft() = 0;
    /// Costs an attempt where it returns false.
    virtual bool verify(const Secret& pin) = 0;

    Bytes iccid;                   ///< empty where it cannot be read
    std::uint8_t reference = 0x01; ///< which of the card's PINs (TS 102 221 9.5.1)
};

/// Carries APDUs to one application of a card. It holds the port or reader from open() to close() only.
class Transport {
public:
    virtual ~Transport() = default;

    /// Selects the first application whose AID starts with `aid`, on a channel of our own where one can be had.
    /// False where there is none. close() follows in every case, an exception included.
    virtual bool open(ByteView aid, const Context& context) = 0;
    /// After open() has returned false: whether that may have been a passing failure, since the card has not said so.
    [[nodiscard]] virtual bool mayOpenLater(ByteView /*aid*/) const { return false; }
    /// Sets the channel in CLA, and returns the data and the status word.
    virtual Bytes transmit(ByteView apdu, const Context& context) = 0;
    /// It may go on after it has returned, until finish().
    virtual void close(const Context& context) noexcept = 0;
    virtual void finish() noexcept {}

    /// For reads in the USIM that the modem has selected for itself, with or without open(). They are followed by
    /// close() too. No value where there is no such way.
    virtual std::optional<ApduSession> basicChannel(const Context& /*context*/) { return std::nullopt; }

    /// Whether a modem is in between, which makes each command worth saving.
    [[nodiscard]] virtual bool isSlow() const { return false; }

    /// For messages, such as "modem /dev/ttyUSB2".
    [[nodiscard]] virtual std::string place() const = 0;

    /// The maker, model and firmware of a modem that can be asked.
    virtual std::string model(const Context& /*context*/) { return {}; }

    /// A modem that waits for the PIN must be given it itself, or it goes on refusing. Null where the PIN goes to
    /// the card. Like open(), it is followed by close().
    virtual std::unique_ptr<PinEntry> lockedModem(const Context& /*context*/) { return nullptr; }

    /// Forgets what was learnt.
    virtual void reset() {}
};

/// A channel is worth closing even after the deadline or a cancellation, but not for long.
Context tidyingTime(const Context& context);

} // namespace xcapclient::sim
