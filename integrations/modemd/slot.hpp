#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

/// What the drivers give to the bus service; org.xcapd.Modem1.xml says what each field and method means.
///
/// A slot's card and its bearers each have a worker thread with a GLib context of its own, on which they are used and
/// destroyed. So their methods may block, each wait with a timeout, and hold up no other slot. They throw Failure.
namespace modemd {

using Bytes = std::vector<std::uint8_t>;

/// Its text goes to the user, and holds no APDU, key or password.
class Failure : public std::runtime_error {
public:
    enum class Kind { Failed, NoApplication, NoChannel, NoCard, Locked, Refused, Unavailable, NeedsPause, UseCommands };

    explicit Failure(const std::string& message) : Failure(Kind::Failed, message) {}
    Failure(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
    [[nodiscard]] Kind kind() const { return kind_; }

private:
    Kind kind_;
};

/// No bearer can be had now.
inline Failure unavailable(const std::string& message) {
    return {Failure::Kind::Unavailable, message};
}

/// A card that takes APDUs on a logical channel. Its destructor closes the channel.
class ApduCard {
public:
    virtual ~ApduCard() = default;
    virtual void open(const Bytes& aid) = 0;
    virtual Bytes transmit(const Bytes& apdu) = 0;
    virtual void close() = 0;
    /// In place of transmit(), where open() has failed with UseCommands.
    virtual std::string command(const std::string& /*line*/) { throw Failure("this card takes no AT commands"); }
};

/// A card of which the modem manager offers only the identities and AKA.
class AkaCard {
public:
    struct Identity {
        std::string imsi;
        unsigned mncLength = 2;
        std::string iccid; ///< this and the rest: empty where unknown
        std::string impi;
        std::string number;
        std::string voicemail;
    };
    /// Either `auts` or the other three.
    struct Answer {
        Bytes res, ck, ik, auts;
    };

    virtual ~AkaCard() = default;
    virtual Identity identity() = 0;
    virtual Answer authenticate(const Bytes& rand, const Bytes& autn) = 0;
};

class Bearers;

/// An active slot of a modem. The factories run on the workers, when they are first needed; one of the first two is
/// set.
struct Slot {
    std::string id;
    std::string modem;
    unsigned number = 1;
    std::string homeOperator;
    std::string cardToken;
    std::string description;
    std::string model; ///< with the maker and the firmware
    std::string imei;
    bool mayBeFront = false; ///< it has no control port, as where ofono2mm shows oFono's modem as ModemManager's
    std::function<std::unique_ptr<ApduCard>()> makeApduCard;
    std::function<std::unique_ptr<AkaCard>()> makeAkaCard;
    std::function<std::unique_ptr<Bearers>()> makeBearers;
    std::string manager; ///< the bus name whose signals may mean that a bearer has ended
};

} // namespace modemd
