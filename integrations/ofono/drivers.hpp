#pragma once

#include <ofono/call-barring.h>
#include <ofono/call-forwarding.h>
#include <ofono/call-settings.h>

/// The three drivers, each under the name of the one whose place it takes.
namespace plugin {

ofono_call_forwarding_driver forwardingDriver(const char* name);
ofono_call_barring_driver barringDriver(const char* name);
ofono_call_settings_driver settingsDriver(const char* name);

} // namespace plugin
