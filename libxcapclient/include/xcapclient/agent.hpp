#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <vector>
#include <xcapclient/export.hpp>
#include <xcapclient/secret.hpp>

/// What a program lends to the library. Agents are called on the thread of the Client's call, and fail by throwing
/// any std::exception, whose text goes into the call's error.
namespace xcapclient {

/// An agent returns or throws within `timeout`, and at once when `stop` is requested.
struct Wait {
    std::chrono::milliseconds timeout;
    std::stop_token stop;
};

/// A failure that the library tells apart from all others.
class XCAPCLIENT_API AgentFailure : public std::runtime_error {
public:
    enum class Kind {
        NoChannel,   ///< of a card: every logical channel is taken
        NoCard,      ///< of a card: the slot is empty
        Locked,      ///< of a card: it wants its PIN or PUK, and the line's state becomes SimLocked
        Refused,     ///< of ModemAgent::connect: the network refuses the APN; of CardAgent::open: that application
        Unavailable, ///< of ModemAgent::connect: the APN cannot be tried now; the text says what would allow it
        NeedsPause,  ///< of ModemAgent::connect: only connectPausingData() can bring the APN up
        UseCommands, ///< of CardAgent::open: the library is to reach the card itself, with CardAgent::command
    };

    AgentFailure(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

    [[nodiscard]] Kind kind() const noexcept { return kind_; }

private:
    Kind kind_;
};

/// A card that only the program can reach, such as one behind QMI or MBIM. A failure is a SimError.
class XCAPCLIENT_API CardAgent {
public:
    virtual ~CardAgent() = default;

    /// Selects the application on a channel. `aid` may be just the 7-byte prefix of a USIM or ISIM. False only
    /// where the card has none, which is remembered: any other failure must throw. close() follows unless it returns
    /// false.
    virtual bool open(std::span<const std::uint8_t> aid, const Wait& wait) = 0;
    /// As AT+CGLA does: it sets the channel in CLA, and returns the data and the status word.
    virtual std::vector<std::uint8_t> transmit(std::span<const std::uint8_t> apdu, const Wait& wait) = 0;
    virtual void close(const Wait& wait) = 0;
    /// Where the card is now, such as "ModemManager, MBIM port /dev/cdc-wdm0, slot 1". Unless it is empty, it stands
    /// for the agent in messages. It must not block or throw.
    [[nodiscard]] virtual std::string description() const { return {}; }
    /// Takes the place of transmit() where open() has failed with UseCommands. It sends one AT command, such as
    /// AT+CCHO="A0000000871002", and returns the modem's lines, of which the last is the final result. Only logical
    /// channels are used. Where no USIM opens, open() is called again before close(), and may try another way.
    virtual Secret command(std::string_view /*line*/, const Wait& /*wait*/) { return Secret("ERROR"); }
};

/// A card that cannot be sent APDUs, as under oFono or a vendor's HAL. It allows GBA_ME only. A failure is a SimError.
class XCAPCLIENT_API AkaAgent {
public:
    /// What is not known stays empty, but for `imsi`.
    struct Identity {
        std::string imsi;
        unsigned mncLength = 0; ///< 2 or 3
        std::string iccid;
        std::string impi; ///< only where authenticate() runs on the ISIM
        std::vector<std::string> impus;
        std::string number; ///< the subscriber's own, with "+" if it is international
        std::string voicemail;
    };
    /// `res`, `ck` and `ik`; or `auts` alone, where the card asks for resynchronisation.
    struct Answer {
        Secret res, ck, ik, auts;
    };

    virtual ~AkaAgent() = default;

    /// Asked once in each call, so that a swap is noticed.
    virtual Identity identity(const Wait& wait) = 0;
    /// UMTS AKA (TS 33.102 6.3.3). Both arguments have 16 bytes.
    virtual Answer authenticate(std::span<const std::uint8_t> rand, std::span<const std::uint8_t> autn,
                                const Wait& wait) = 0;
    /// As CardAgent's.
    [[nodiscard]] virtual std::string description() const { return {}; }
};

/// The data connection over which DNS, the BSF and the XCAP server are reached. What is empty stays as it is set.
struct Bearer {
    std::string interface;
    std::vector<std::string> dns;
    std::string proxy;
};

/// Brings the bearer up. Releasing it is the program's matter. A failure is Unreachable.
class XCAPCLIENT_API BearerAgent {
public:
    virtual ~BearerAgent() = default;

    /// Asked once in each call that needs the network.
    virtual Bearer connect(const Wait& wait) = 0;
};

/// A modem's data connections, among which the library finds the one that reaches the XCAP server.
/// A failure is Unreachable.
class XCAPCLIENT_API ModemAgent {
public:
    struct Apn {
        std::string name;
        std::string user;
        Secret password;
        bool forXcap = false; ///< of a profile: its type says so
    };
    struct Connection {
        std::string apn;
        std::string interface;
        std::vector<std::string> dns;
        bool exclusive = false; ///< it has taken the only data port
    };
    struct State {
        bool roaming = false;
        std::optional<Connection> data; ///< the user's own connection, while it is up
        std::vector<Apn> profiles;
        std::optional<Apn> internet; ///< while `data` is down: its last APN, or else the modem's default one
    };

    virtual ~ModemAgent() = default;

    /// Asked in each call that needs the network, unless dataConnection() leads to the server.
    virtual State describe(const Wait& wait) = 0;
    /// Brings the APN up in place of an earlier one of ours; where a connection to it is up, that is the answer.
    /// It should go on when `wait` runs out, so that the next call finds it up.
    virtual Connection connect(const Apn& apn, const Wait& wait) = 0;
    /// Takes down what connect() has made, if anything. The library asks for it when a call ends with a connection
    /// that is exclusive or has proved useless. Releasing any other is the program's matter.
    virtual void disconnect(const Wait& wait) = 0;
    /// State::data alone, where that is quicker than describe(). Asked first where that connection worked last time.
    virtual std::optional<Connection> dataConnection(const Wait& /*wait*/) { return std::nullopt; }
    /// As connect(), after NeedsPause, where the owner allows it. Internet data is back after disconnect().
    virtual Connection connectPausingData(const Apn& apn, const Wait& wait) { return connect(apn, wait); }
};

} // namespace xcapclient
