"""Stands in for xcap-modemd. The bus starts it, with a folder as its argument.

The folder's file `slots` has a line for each slot: ID CARD ACCESS PORT, where CARD is "-" for none and PORT is a
modem of xcapsim. Reread makes it read that again, and Exit ends it. Some calls are noted in `calls`.
With a file `internet` there, the network has the Internet APN only; with `one-session`, an APN needs a pause of
Internet data. A second argument is the user to run as.
"""

import os
import sys
import tty
from pathlib import Path
from typing import Any

import dbus
import dbus.mainloop.glib
import dbus.service
from gi.repository import GLib

MODEM = "org.xcapd.Modem1"
SIM = "org.xcapd.Xcap1.SimAgent"
AKA = "org.xcapd.Xcap1.AkaAgent"
BEARERS = "org.xcapd.Modem1.Bearers"
ROOT = "/org/xcapd/Modem1"
USIM = bytes.fromhex("a0000000871002")
folder = Path(sys.argv[1])


def note(*words: object) -> None:
    with open(folder / "calls", "a") as calls:
        print(*words, file=calls)


def rows() -> dict[str, list[str]]:
    return {row[0]: row[1:] for row in map(str.split, (folder / "slots").read_text().splitlines())}


def failure(name: str, text: str) -> dbus.DBusException:
    return dbus.DBusException(text, name=f"org.xcapd.Xcap1.Error.{name}")


class Slot(dbus.service.Object):
    def __init__(self, bus: dbus.Bus, name: str, path: str = "") -> None:
        self.path = dbus.ObjectPath(path or f"{ROOT}/slot/{name}")
        super().__init__(bus, self.path)
        self.id = name
        self.channel = 0

    def command(self, text: str) -> str:
        card, _, device = rows()[self.id]
        if card == "-":
            raise failure("NoCard", "the slot is empty")
        if not device.startswith("/"):
            raise failure(device, "the stand-in was told to fail")
        with open(os.open(device, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as port:
            tty.setraw(port)
            port.write(f"AT+{text}\r".encode())
            value = ""
            while (line := port.readline().decode().strip()) != "OK":
                if "ERROR" in line:
                    raise failure("NoApplication", line)
                value = line.rpartition(" ")[2] or value
            return value

    @dbus.service.method(SIM, in_signature="ay", byte_arrays=True)
    def Open(self, aid: bytes) -> None:
        self.channel = int(self.command(f'CCHO="{aid.hex()}"'))

    @dbus.service.method(SIM, in_signature="ay", out_signature="ay", byte_arrays=True)
    def Transmit(self, apdu: bytes) -> bytes:
        return bytes.fromhex(self.command(f'CGLA={self.channel},{2 * len(apdu)},"{apdu.hex()}"').split('"')[1])

    @dbus.service.method(SIM)
    def Close(self) -> None:
        self.command(f"CCHC={self.channel}")

    @dbus.service.method(AKA, out_signature="a{sv}")
    def GetIdentity(self) -> dict[str, Any]:
        return {"imsi": "001010123456789", "mnc-length": dbus.UInt32(2)}

    @dbus.service.method(AKA, in_signature="ayay", out_signature="a{sv}", byte_arrays=True)
    def Authenticate(self, rand: bytes, autn: bytes) -> dict[str, Any]:
        """TS 31.102 7.1.2.1."""
        note("Authenticate")
        self.Open(USIM)
        reply = self.Transmit(bytes.fromhex("008800812210") + rand + b"\x10" + autn)
        if reply[-2] == 0x61:
            reply = self.Transmit(bytes.fromhex("00c00000") + reply[-1:])
        self.Close()
        answer, rest = {}, reply[1:]
        for key in ("res", "ck", "ik") if reply[0] == 0xDB else ("auts",):
            answer[key], rest = dbus.ByteArray(rest[1 : 1 + rest[0]]), rest[1 + rest[0] :]
        return answer

    @dbus.service.method(BEARERS, out_signature="a{sv}")
    def Describe(self) -> dict[str, Any]:
        if (folder / "internet").exists():
            return {"internet": dbus.Dictionary({"apn": "web", "user": "me", "password": "hunter2"}, "sv")}
        profile = {"apn": "ut", "user": "me", "password": "hunter2", "xcap": True}
        return {"roaming": False, "profiles": dbus.Array([profile], signature="a{sv}")}

    @dbus.service.method(BEARERS, out_signature="a{sv}")
    def DescribeData(self) -> dict[str, Any]:
        return {}

    @dbus.service.method(BEARERS, in_signature="sssu", out_signature="a{sv}")
    def Connect(self, apn: str, user: str, password: str, pause: int) -> dict[str, Any]:
        if (folder / "one-session").exists() and not pause:
            raise dbus.DBusException("no room", name=f"{MODEM}.Error.NeedsPause")
        if (folder / "internet").exists() and apn != "web":
            raise dbus.DBusException("unknown APN", name=f"{MODEM}.Error.Refused")
        note("Connect", apn, user, password)
        return {"interface": "lo", "dns": dbus.Array(["127.0.0.1"], signature="s"), "exclusive": False}

    @dbus.service.method(BEARERS)
    def Disconnect(self) -> None:
        note("Disconnect")

    @dbus.service.method(BEARERS)
    def Release(self) -> None:
        self.Disconnect()


class Service(dbus.service.Object):
    def __init__(self, bus: dbus.Bus) -> None:
        super().__init__(bus, ROOT)
        self.slots = {name: Slot(bus, name) for name in "abc"}
        self.agent = Slot(bus, "a", "/org/xcapd/Xcap1/line/default")

    @dbus.service.method(MODEM, out_signature="aa{sv}s", async_callbacks=("reply", "fail"))
    def ListSlots(self, reply: Any, fail: Any) -> None:
        if (folder / "hang").exists():
            return
        slots = [
            {
                "path": self.slots[name].path,
                "id": name,
                "modem": f"/modem/{name}",
                "slot": dbus.UInt32(1),
                "operator": "" if card == "-" else "00101",
                "card": card.strip("-"),
                "access": access,
                "description": f"stand-in slot {name}",
            }
            for name, (card, access, _) in rows().items()
        ]
        reply(slots, "the stand-in has looked everywhere")

    @dbus.service.method(MODEM, in_signature="ssu", out_signature="o")
    def DeviceSlot(self, protocol: str, device: str, slot: int) -> dbus.ObjectPath:
        note("DeviceSlot", protocol, device, int(slot))
        return self.slots["a"].path

    @dbus.service.signal(MODEM)
    def SlotsChanged(self) -> None:
        pass

    @dbus.service.method(MODEM)
    def Reread(self) -> None:
        self.SlotsChanged()

    @dbus.service.method(MODEM)
    def Exit(self) -> None:
        os._exit(1)


dbus.mainloop.glib.DBusGMainLoop(set_as_default=True)
if len(sys.argv) > 2:
    os.setuid(int(sys.argv[2]))
connection = dbus.bus.BusConnection(os.environ["DBUS_STARTER_ADDRESS"])
connection.set_exit_on_disconnect(True)
service = Service(connection)
connection.request_name(MODEM)
print("ready", file=sys.stderr, flush=True)
GLib.MainLoop().run()
