#pragma once

#include "event_loop.hpp"
#include "log.hpp"
#include "sdbus_compat.hpp"

#include <xcapclient/settings.hpp>

namespace xcapd {

class Access;
class CallerWatch;

/// What all lines share.
struct Shared {
    sdbus::IConnection& connection;
    EventLoop& loop;
    Access& access;
    CallerWatch& callers;
    const Log& log;
    bus::Kind bus = bus::Kind::System;
    xcapclient::Settings recordKeeper{}; ///< so that a card's record outlasts its line
};

} // namespace xcapd
