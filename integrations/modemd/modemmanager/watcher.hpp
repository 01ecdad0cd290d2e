#pragma once

#include "slot.hpp"

#include <gio/gio.h>
#include <memory>

namespace modemd {

std::shared_ptr<ModemWatcher> makeModemManagerWatcher(GDBusConnection* bus, ModemWatcher::Changed changed);

} // namespace modemd
