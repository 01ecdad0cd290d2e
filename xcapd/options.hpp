#pragma once

#include "bus.hpp"

#include <chrono>
#include <xcapclient/service.hpp>

namespace xcapd {

/// Which options a method takes.
enum class OptionSet {
    Call,   ///< `timeout` and `trace`, which are in every set
    Query,  ///< and `media`
    Mmi,    ///< and `password` and `dry-run`
    Change, ///< all
};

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
