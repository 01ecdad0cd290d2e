#pragma once

#include "slot.hpp"

#include <gio/gio.h>
#include <memory>

namespace modemd {

/// It also removes the contexts that a killed instance has left, as soon as oFono shows them.
std::unique_ptr<ModemWatcher> makeOfonoWatcher(GDBusConnection* bus, ModemWatcher::Changed changed);

} // namespace modemd
