"""Stands in for imsd-ofonod, which owns org.ofono for a dialler's sake. Its one modem has voice calls and no card."""

from typing import Any

import dbus
import dbus.mainloop.glib
import dbus.service
from gi.repository import GLib


class Manager(dbus.service.Object):
    @dbus.service.method("org.ofono.Manager", out_signature="a(oa{sv})")
    def GetModems(self) -> list[tuple[str, dict[str, Any]]]:
        return [("/imsd", {"Type": "hardware", "Powered": True, "Interfaces": ["org.ofono.VoiceCallManager"]})]


dbus.mainloop.glib.DBusGMainLoop(set_as_default=True)
bus = dbus.SystemBus()
manager = Manager(bus, "/")
bus.request_name("org.ofono")
print("ready", flush=True)
GLib.MainLoop().run()
