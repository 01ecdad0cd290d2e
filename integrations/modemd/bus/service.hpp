#pragma once

#include <gio/gio.h>

namespace modemd {

/// Serves org.xcapd.Modem1, and the slots under it, until SIGTERM or SIGINT. GDBus raises the first when the bus goes.
void serve(GDBusConnection* bus);

} // namespace modemd
