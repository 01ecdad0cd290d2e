"""Stands in for a ModemManager whose modems the real one cannot drive here. Internet data is up on wwan0.

Each argument is a modem: IMEI,PORT,TYPE[,PORT,TYPE] with numbers of MMModemPortType. Modem.Command is allowed, as with
--debug. It goes to the port of type AT, and each command is added to /run/rig/commands.
SetPrimarySimSlot makes the modem anew under another path, as the real one does, and so does a suspend.
"""

import itertools
import os
import sys
import tty
from typing import Any

import dbus
import dbus.mainloop.glib
import dbus.service
from gi.repository import GLib

NAME = "org.freedesktop.ModemManager1"
ROOT = "/org/freedesktop/ModemManager1"
MODEM = f"{NAME}.Modem"
OBJECTS = "org.freedesktop.DBus.ObjectManager"
AT_PORT = 3
CONNECTED = 11
STATIC = dbus.UInt32(2)
numbers = itertools.count()


class Thing(dbus.service.Object):
    def __init__(self, kind: str, properties: dict[str, Any]) -> None:
        self.path = dbus.ObjectPath(f"{ROOT}/{kind}/{next(numbers)}")
        self.properties = properties
        super().__init__(bus, self.path)

    @dbus.service.method("org.freedesktop.DBus.Properties", "s", "a{sv}")
    def GetAll(self, _interface: str) -> dict[str, Any]:
        return self.properties


class Modem(Thing):
    def __init__(self, words: str, slot: int = 0) -> None:
        self.words = words
        imei, *rest = words.split(",")
        ports = [(name, dbus.UInt32(kind)) for name, kind in zip(rest[::2], rest[1::2], strict=True)]
        self.port = next((name for name, kind in ports if kind == AT_PORT), None)
        ipv4 = dbus.Dictionary({"method": STATIC, "address": "10.64.0.2", "dns1": "198.51.100.53"}, "sv")
        properties = {
            "EquipmentIdentifier": imei,
            "Device": rest[0],
            "Ports": ports,
            "PrimarySimSlot": dbus.UInt32(slot),
            "State": CONNECTED,
            "Sim": Thing("SIM", {"SimIdentifier": f"89{imei}{slot}", "OperatorIdentifier": "00101"}).path,
            "Bearers": [Thing("Bearer", {"Connected": True, "Interface": "wwan0", "Ip4Config": ipv4}).path],
        }
        super().__init__("Modem", properties)

    @dbus.service.method(MODEM, "su", "s")
    def Command(self, command: str, _seconds: int) -> str:
        if self.port is None:
            raise dbus.DBusException("no AT port", name=f"{NAME}.Error.Core.Failed")
        command = command if command.startswith("AT") else f"AT{command}"
        with open("/run/rig/commands", "a") as log:
            print(command, file=log)
        with open(os.open(f"/dev/{self.port}", os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as port:
            tty.setraw(port)
            port.write(f"{command}\r".encode())
            reply = ""
            while (line := port.readline().decode().strip()) != "OK":
                if "ERROR" in line:
                    cause = "SimBusy" if line.endswith(": 14") else "Unknown"
                    raise dbus.DBusException(line, name=f"{NAME}.Error.MobileEquipment.{cause}")
                reply = line if line and not line.startswith("AT") else reply
            return reply

    @dbus.service.method(f"{MODEM}.Modem3gpp.ProfileManager", "", "aa{sv}")
    def List(self) -> list[dict[str, Any]]:
        """Without types, as the real one gives a QMI profile that is only for Ut."""
        return [{"profile-id": number, "apn": apn} for number, apn in enumerate(("web", "settings"), 1)]

    @dbus.service.method(MODEM, "u")
    def SetPrimarySimSlot(self, slot: int) -> None:
        self.remove_from_connection()
        manager.modems[manager.modems.index(self)] = Modem(self.words, slot)
        manager.InterfacesRemoved(self.path, [MODEM])


class Manager(dbus.service.Object):
    def __init__(self) -> None:
        super().__init__(bus, ROOT)
        self.modems = [Modem(words) for words in sys.argv[1:]]

    @dbus.service.method(OBJECTS, "", "a{oa{sa{sv}}}")
    def GetManagedObjects(self) -> dict[str, Any]:
        return {modem.path: {MODEM: modem.properties} for modem in self.modems}

    @dbus.service.signal(OBJECTS, "oas")
    def InterfacesRemoved(self, path: str, interfaces: list[str]) -> None:
        """Sent by the call."""


dbus.mainloop.glib.DBusGMainLoop(set_as_default=True)
bus = dbus.SystemBus()
manager = Manager()
bus.request_name(NAME)
print("ready", flush=True)
GLib.MainLoop().run()
