#pragma once

#include "bus.hpp"

#include <chrono>
#include <xcapclient/service.hpp>

namespace xcapd {

/// Which options a method takes. Each takes those of the ones before it too.
enum class OptionSet { Call, Query, Change };

/// The options that say how a call runs, rather than what it does.
struct CallOptions {
    std::optional<std::chrono::seconds> timeout;
    bool trace = false;
};

struct DecodedOptions {
    CallOptions call;
    xcapclient::Options service;
};

/// Checks names and types, and throws InvalidArgs. Whether the values fit the service is for the library to say.
DecodedOptions decodeOptions(const bus::Dictionary& options, OptionSet accepted);

} // namespace xcapd
