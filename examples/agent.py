#!/usr/bin/python3
"""A SimAgent: lends xcapd a card that only this program can reach. Here, that is a card behind an AT port.

    agent.py /dev/ttyUSB2 &
    xcapd --session --set sim=agent:org.example.XcapAgent

For your own hardware, replace the uses of command(). On the system bus, add a policy that lets this program own
its name. xcapd's policy lets xcapd call it, and nobody else may: whoever can, can authenticate as the subscriber.
"""

import sys
import tty

import dbus
import dbus.mainloop.glib
import dbus.service
from gi.repository import GLib

SIM_AGENT = "org.xcapd.Xcap1.SimAgent"
# TS 27.007 9.2.1. xcapd remembers NoApplication, so no error that may pass must get that name.
CAUSES = {"+CME ERROR: 10": "NoCard", "+CME ERROR: 20": "NoChannel", "+CME ERROR: 22": "NoApplication"}


class Agent(dbus.service.FallbackObject):
    """Answers at the object path of any line."""

    def __init__(self, bus: dbus.Bus, device: str) -> None:
        super().__init__(bus, "/org/xcapd/Xcap1/line")
        self.port = open(device, "r+b", buffering=0)
        tty.setraw(self.port)
        self.channel: int | None = None

    def command(self, text: str) -> str:
        """Returns the value in the last line before OK. The text may hold a key or the PIN, so no error quotes it."""
        self.port.write(f"AT+{text}\r".encode())
        value = ""
        while (line := self.port.readline().decode().strip()) != "OK":
            if "ERROR" in line:
                error = f"org.xcapd.Xcap1.Error.{CAUSES[line]}" if line in CAUSES else "org.example.XcapAgent.Failed"
                raise dbus.DBusException(f"the modem answered {line}", name=error)
            value = line.rpartition(" ")[2] or value
        return value

    @dbus.service.method(SIM_AGENT, in_signature="ay", byte_arrays=True)
    def Open(self, aid: bytes) -> None:
        self.Close()  # xcapd may have been killed with a channel open
        self.command("CMEE=1")
        self.channel = int(self.command(f'CCHO="{aid.hex()}"'))

    @dbus.service.method(SIM_AGENT, in_signature="ay", out_signature="ay", byte_arrays=True)
    def Transmit(self, apdu: bytes) -> bytes:
        return bytes.fromhex(self.command(f'CGLA={self.channel},{2 * len(apdu)},"{apdu.hex()}"').split('"')[1])

    @dbus.service.method(SIM_AGENT)
    def Close(self) -> None:
        channel, self.channel = self.channel, None
        if channel is not None:
            self.command(f"CCHC={channel}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    dbus.mainloop.glib.DBusGMainLoop(set_as_default=True)
    session = dbus.SessionBus()
    agent = Agent(session, sys.argv[1])
    name = dbus.service.BusName("org.example.XcapAgent", session)
    GLib.MainLoop().run()
