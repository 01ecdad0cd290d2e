#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <stop_token>
#include <string>
#include <vector>
#include <xcapclient/export.hpp>

/// What a program lends to the library. Agents are called on the thread of the Client's call, and fail by throwing
/// any std::exception, whose text goes into the call's error.
namespace xcapclient {

/// An agent returns or throws within `timeout`, and at once when `stop` is requested.
struct Wait {
    std::chrono::milliseconds timeout;
    std::stop_token stop;
};

/// A card that only the program can reach, such as one behind QMI or MBIM. A failure is a SimError.
class XCAPCLIENT_API CardAgent {
public:
    virtual ~CardAgent() = default;

    /// Selects the application on a channel. `aid` may be just the 7-byte prefix of a USIM or ISIM. False where the
    /// card has none. close() follows unless it returns false.
    virtual bool open(std::span<const std::uint8_t> aid, const Wait& wait) = 0;
    /// As AT+CGLA does: it sets the channel in CLA, and returns the data and the status word.
    virtual std::vector<std::uint8_t> transmit(std::span<const std::uint8_t> apdu, const Wait& wait) = 0;
    virtual void close(const Wait& wait) = 0;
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

} // namespace xcapclient
