#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stop_token>
#include <string_view>

namespace xcapclient {

/// Receives what goes over the wire, with every secret masked. `layer` is "card", "at", "http", "gba" or "client".
using TraceSink = std::function<void(std::string_view layer, std::string_view text)>;

/// How one call runs.
struct Call {
    /// For the whole call. Left out: the `timeout` setting.
    std::optional<std::chrono::milliseconds> timeout;
    /// Cancels the call, until its first write goes out. After that it runs to its end.
    std::stop_token stop;
    TraceSink trace;
    /// For a program that queues calls: the part of `timeout` that has already passed. A call that has lost more than
    /// half of it, and then runs out of time, fails with Timeout and blames neither card nor network.
    std::chrono::milliseconds waited{0};
    /// Fail with SimError, before anything is sent, if the card is not the one that the last call found.
    bool sameCard = false;
    /// Takes over from `stop` at the first write, for when the network is known to be gone: the call ends at once, as
    /// if its time had run out. That is Unconfirmed wherever a write may stand.
    std::stop_token abort{};
    /// For this call, as the setting `pause-data`.
    bool pauseData = false;
};

} // namespace xcapclient
