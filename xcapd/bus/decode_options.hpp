#pragma once

#include "sdbus_compat.hpp"

#include <chrono>
#include <xcapclient/explanation.hpp>
#include <xcapclient/service.hpp>

namespace xcapd {

/// Which options a method takes.
enum class OptionSet {
    Call,    ///< `timeout` and `trace`, which are in every set
    Query,   ///< and `media` and `classes`
    Write,   ///< and `password` and `dry-run`
    Apply,   ///< those of Write, and `classes`
    Change,  ///< all of those, and what a service is set to
    Explain, ///< `timeout`, `trace`, and the facts of a call
};

/// The options that say how a call runs, rather than what it does.
struct CallOptions {
    std::optional<std::chrono::seconds> timeout;
    bool trace = false;
    bool pauseData = false;
};

struct DecodedOptions {
    CallOptions call;
    xcapclient::Options service;
    xcapclient::Scenario scenario;
};

/// Checks names and types, and throws InvalidArgs. Whether the values fit the service is for the library to say.
DecodedOptions decodeOptions(const bus::Dictionary& options, OptionSet accepted);

/// The statuses that Apply is given. What no option can set is passed over. Throws InvalidArgs.
std::vector<xcapclient::Wanted> decodeWanted(const std::map<std::string, bus::Dictionary>& statuses);

/// Throws InvalidArgs.
xcapclient::Direction decodeDirection(std::string_view word);

} // namespace xcapd
