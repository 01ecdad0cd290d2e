#pragma once

#include "card/slot.hpp"

#include <utility>

namespace xcapsim::card {

/// Thrown where a command needs the card, and it is out.
struct CardMissing {};

/// What came of opening a logical channel.
struct Opening {
    enum class Result { Opened, NoChannel, SelectFailed };
    Result result = Result::NoChannel;
    std::size_t channel = 0;
    /// To SELECT, or to the MANAGE CHANNEL that failed.
    Response response;
};

/// A modem's side of the interface to its card (TS 102 221). Whatever sends an APDU throws CardMissing.
class Terminal {
public:
    explicit Terminal(Slot& slot) : slot_(slot) {}

    /// Whether the card has started afresh since the last call. Its USIM is then selected again.
    bool noticeRestart();
    Response transmit(const Bytes& apdu);
    /// Also handles 61xx and 6Cxx.
    Response complete(Bytes apdu);
    /// For the modem's own commands.
    Response exchange(std::size_t channel, Bytes apdu);
    /// Selects the file, by a path that may start with the MF. Without an APDU to follow, the answer is the FCP.
    Response onFile(std::size_t channel, Bytes path, const Bytes& apdu);
    /// The same in the application with this AID. The USIM, or no AID, has the basic channel; another borrows one.
    Response onFileOf(const Bytes& aid, const Bytes& path, const Bytes& apdu);
    /// Without an AID, the channel stays at the MF.
    Opening open(const Bytes& aid, std::uint8_t selectP2 = 0x04);
    Response close(std::size_t channel);
    bool verifyPin(std::string_view digits);
    /// The names of the APDUs sent since the last call.
    std::vector<std::string> takeApduNames() { return std::exchange(apduNames_, {}); }

private:
    Slot& slot_;
    std::optional<std::size_t> knownRestarts_;
    std::vector<std::string> apduNames_;
};

} // namespace xcapsim::card
