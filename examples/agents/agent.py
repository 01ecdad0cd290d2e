"""What the example agents share: their command line, their place on the bus, and org.xcapd.Xcap1.SimAgent."""

import argparse
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Protocol

import dbus
import dbus.mainloop.glib
import dbus.service
from gi.repository import GLib

SIM_AGENT = "org.xcapd.Xcap1.SimAgent"
VERIFY_PIN = 0x20


class Failure(dbus.DBusException):
    """Its text goes into the error of the user's call."""

    _dbus_error_name = "org.example.XcapAgent.Failed"


def run(*command: str) -> str:
    """Returns what a program prints. Its arguments and its output may be secret, so no error quotes them."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=15, check=False)
    except subprocess.TimeoutExpired:
        raise Failure(f"{command[0]} did not finish") from None
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode != 0:
        raise Failure(f"{command[0]}: {done.stderr.strip()}")
    return done.stdout


def options(description: str | None, name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--line", default="default", help="the line of xcapd to serve (default: %(default)s)")
    parser.add_argument("--name", default=name, help="the bus name to take (default: %(default)s)")
    parser.add_argument("--session", action="store_true", help="use the session bus")
    return parser


def connect(arguments: argparse.Namespace) -> dbus.Bus:
    dbus.mainloop.glib.DBusGMainLoop(set_as_default=True)
    return dbus.SessionBus() if arguments.session else dbus.SystemBus()


def serve(bus: dbus.Bus, arguments: argparse.Namespace, agent: dbus.service.Object, tidy: Callable[[], None]) -> None:
    """Answers at the line's object path until SIGTERM or SIGINT."""
    loop = GLib.MainLoop()
    for number in (signal.SIGTERM, signal.SIGINT):
        GLib.unix_signal_add(GLib.PRIORITY_DEFAULT, number, loop.quit)
    agent.add_to_connection(bus, f"/org/xcapd/Xcap1/line/{arguments.line}")
    if bus.request_name(arguments.name, dbus.bus.NAME_FLAG_DO_NOT_QUEUE) != dbus.bus.REQUEST_NAME_REPLY_PRIMARY_OWNER:
        sys.exit(f"{arguments.name} is taken; choose another with --name")
    loop.run()
    tidy()


class Modem(Protocol):
    """Logical channels, as a modem offers them."""

    def open(self, aid: bytes) -> int: ...

    def transmit(self, channel: int, apdu: bytes) -> bytes: ...

    def close(self, channel: int) -> None: ...


class SimAgent(dbus.service.Object):
    def __init__(self, modem: Modem) -> None:
        super().__init__()
        self.modem = modem
        self.channel: int | None = None

    @dbus.service.method(SIM_AGENT, in_signature="ay", byte_arrays=True)
    def Open(self, aid: bytes) -> None:
        self.Close()  # xcapd may have been killed with a channel open
        try:
            self.channel = self.modem.open(bytes(aid))
        except Failure as failure:
            print(f"cannot open {aid.hex()}: {failure.get_dbus_message()}", file=sys.stderr)
            raise

    @dbus.service.method(SIM_AGENT, in_signature="ay", out_signature="ay", byte_arrays=True)
    def Transmit(self, apdu: bytes) -> bytes:
        if self.channel is None:
            raise Failure("no application is open")
        if len(apdu) > 5 and apdu[1] == VERIFY_PIN:
            raise Failure("every user could read the PIN on a command line; unlock the card with ModemManager")
        # ETSI TS 102 221 10.1.1. A modem that sets the channel itself sets the same.
        cla = self.channel if self.channel < 4 else 0x40 + self.channel - 4
        return self.modem.transmit(self.channel, bytes([cla]) + apdu[1:])

    @dbus.service.method(SIM_AGENT)
    def Close(self) -> None:
        channel, self.channel = self.channel, None
        if channel is not None:
            try:
                self.modem.close(channel)
            except Failure as failure:  # a reset has closed it already
                print(f"cannot close channel {channel}: {failure.get_dbus_message()}", file=sys.stderr)
