"""All that stands behind the app: a display and a bus, and a phone with the real xcapd and xcapsim.

It runs under scripts/lib/in-sandbox, with the programs on PATH.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar
from xml.etree import ElementTree

from gi.repository import Gio, GLib

T = TypeVar("T")
PATIENCE = 60
LINE = "/org/xcapd/Xcap1/line/sim1"

# It names no folder of services, so that nothing of the machine's is started.
BUS = """<busconfig><type>session</type><listen>unix:tmpdir=/run</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""
GTK_SETTINGS = """[Settings]
gtk-font-name=Cantarell 11
gtk-decoration-layout=:minimize,maximize,close
gtk-enable-animations=false
gtk-cursor-blink=false
"""
# With no compositor GTK draws a frame, which the positions that it reports leave out. GTK 4.18 leaves out the padding of
# a widget's ancestors too, but not their margins, and a dialog's padding is higher than half a row.
GTK_STYLE = """window.solid-csd { padding: 0; border: none; box-shadow: none; }
window.messagedialog { outline: 2px solid gray; outline-offset: -2px; }
window.messagedialog .message-area { padding-top: 0; margin-top: 24px; }"""

MARKED_UP = """<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"
 xmlns:cp="urn:ietf:params:xml:ns:common-policy"><communication-diversion active="true"><cp:ruleset>
<cp:rule id="&lt;b>R&amp;D&lt;/b>">
<cp:conditions><cp:identity><cp:one id="tel:+15555550166"/></cp:identity></cp:conditions>
<cp:actions><forward-to><target>sip:&lt;i>r&amp;d&lt;/i>@example.net</target></forward-to></cp:actions>
</cp:rule></cp:ruleset></communication-diversion></simservs>"""


def until(what: str, check: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (result := check()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.03)
    return result


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def ask_bus(method: str, arguments: GLib.Variant | None = None) -> GLib.Variant:
    bus = "org.freedesktop.DBus"
    return Gio.bus_get_sync(Gio.BusType.SESSION).call_sync(bus, "/", bus, method, arguments, None, 0, PATIENCE * 1000)


def on_bus(name: str) -> bool:
    return bool(ask_bus("NameHasOwner", GLib.Variant("(s)", (name,)))[0])


class Program:
    """One in the background, with all its output in a file."""

    def __init__(self, log: Path, *command: object) -> None:
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                list(map(str, command)), stdin=subprocess.PIPE, stdout=output, stderr=output, text=True
            )

    def lines(self) -> list[str]:
        lines = self.log.read_text().split("\n")[:-1]
        if self.process.poll() is not None:
            raise RuntimeError(f"{self.process.args!r} has ended with {self.process.returncode}: {lines}")
        return lines

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


class Simulator:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.ready = until("xcapsim", lambda: self.events("ready"))[0]

    def events(self, kind: str) -> list[dict[str, Any]]:
        return [event for event in map(json.loads, self.program.lines()) if event["event"] == kind]

    def command(self, line: str) -> dict[str, Any]:
        before = len(self.events("reply"))
        print(line, file=self.program.process.stdin, flush=True)
        reply = until(f"a reply to {line}", lambda: self.events("reply")[before:])[0]
        if not reply["ok"]:
            raise RuntimeError(f"xcapsim refused '{line}': {reply}")
        return reply

    def document(self) -> ElementTree.Element:
        return ElementTree.fromstring(self.command("get")["document"])


class Programs(contextlib.ExitStack):
    """A folder, and the programs that end with it."""

    def __init__(self) -> None:
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(dir="/run")))

    def write(self, name: str, text: str) -> Path:
        file = self.folder / name
        file.parent.mkdir(exist_ok=True)
        file.write_text(text)
        return file

    def start(self, *command: object) -> Program:
        program = Program(self.folder / f"{time.monotonic_ns()}.log", *command)
        self.callback(program.stop)
        return program


class Desktop(Programs):
    """A process can have only one, since libatspi connects once."""

    def __init__(self) -> None:
        super().__init__()
        self.write("gtk-4.0/settings.ini", GTK_SETTINGS)
        self.write("gtk-4.0/gtk.css", GTK_STYLE)
        self.write("user-dirs.dirs", f'XDG_DOWNLOAD_DIR="{self.folder}"\n')
        # Any number is free in a network of one's own, but Xvfb also names a file after it, in a folder that all share.
        number = os.stat("/proc/self/ns/net").st_ino % 50000
        display = self.start(*f"Xvfb :{number} -displayfd 1 -screen 0 1024x1400x24 -nolisten unix -noreset".split())
        bus = self.start("dbus-daemon", "--print-address", "--config-file", self.write("bus.conf", BUS))
        address = until("the bus", lambda: [line for line in bus.lines() if line.startswith("unix:")])[0]
        for name in "GTK_A11Y", "GTK_THEME", "DBUS_SYSTEM_BUS_ADDRESS":
            os.environ.pop(name, None)
        os.environ.update(
            DISPLAY=":" + until("the display", lambda: [line for line in display.lines() if line.isdigit()])[0],
            DBUS_SESSION_BUS_ADDRESS=address,
            AT_SPI_BUS_ADDRESS=address,
            XCAP_BUS="session",
            XDG_CONFIG_HOME=str(self.folder),
            XDG_RUNTIME_DIR=str(self.folder),
            GDK_BACKEND="x11",
            GDK_DEBUG="gl-disable",
            GDK_SCALE="1",
            GSK_RENDERER="cairo",
            GSETTINGS_BACKEND="memory",
            LC_ALL="C.UTF-8",
            # Two hours east of UTC, so that a time in the wrong zone shows.
            TZ="EET-2",
        )
        time.tzset()
        Gio.bus_get_sync(Gio.BusType.SESSION).set_exit_on_close(False)
        self.start("/usr/libexec/at-spi2-registryd")
        until("the accessibility registry", lambda: on_bus("org.a11y.atspi.Registry"))

    @contextlib.contextmanager
    def denying(self, method: str) -> Iterator[None]:
        """Meanwhile, the bus lets nobody call it."""
        self.write("bus.conf", BUS.replace("</policy>", f'<deny send_path="{LINE}" send_member="{method}"/></policy>'))
        ask_bus("ReloadConfig")
        yield
        self.write("bus.conf", BUS)
        ask_bus("ReloadConfig")


class Phone(Programs):
    """Each SIM has a modem and a network of its own. `keys` are for xcapd's lines."""

    def __init__(
        self, sims: int = 1, card: str = "voicemail=+15555550199", keys: str = "timeout = 100", auth: str = "gba"
    ) -> None:
        super().__init__()
        self.networks = [self.simulate("serve", "--auth", auth) for _ in range(sims)]
        self.cards = [self.simulate("card", "--pty", self.folder / f"modem{n}", "--quirk", card) for n in range(sims)]
        self.configuration = f"[daemon]\nstate-dir = {self.folder}\n" + "".join(
            f"[line sim{n + 1}]\nsim = at:{self.folder}/modem{n}\n"
            f"xcap-root = {network.ready['xcap-root']}\nbsf = {network.ready['bsf']}\n{keys}\n"
            for n, network in enumerate(self.networks)
        )
        self.callback(self.stop_daemon)
        self.start_daemon()

    def use_found_line(self) -> None:
        """In place of the configured line, one that is found through the stand-in for xcap-modemd."""
        self.stop_daemon()
        self.write("slots", f"a card apdu {self.folder}/modem0\n")
        stand_in = Path(__file__).parents[3] / "tests/system/modemd_stand_in.py"
        address = "DBUS_STARTER_ADDRESS=" + os.environ["DBUS_SESSION_BUS_ADDRESS"]
        self.start("env", address, sys.executable, stand_in, self.folder)
        until("the stand-in", lambda: on_bus("org.xcapd.Modem1"))
        self.configuration = self.configuration.replace(f"[line sim1]\nsim = at:{self.folder}/modem0", "[card 00101]")
        self.start_daemon()

    @property
    def network(self) -> Simulator:
        return self.networks[0]

    def simulate(self, *arguments: object) -> Simulator:
        return Simulator(self.start("xcapsim", *arguments, "--json", "--control"))

    def start_daemon(self) -> None:
        self.daemon = self.start("xcapd", "--session", "--config", self.write("xcapd.conf", self.configuration))
        until("xcapd", lambda: self.daemon.lines() is not None and on_bus("org.xcapd.Xcap1"))

    def stop_daemon(self) -> None:
        self.daemon.process.kill()
        until("xcapd to leave the bus", lambda: not on_bus("org.xcapd.Xcap1"))

    def load_timed_rule(self) -> None:
        """All calls go to +15555550155 until 2090. The standing rule is off, and has +15555550101."""
        self.network.command(f"load {Path(__file__).parents[3] / 'tests/data/timed-rule-in-force.xml'}")

    def load_marked_up_rules(self) -> None:
        self.network.command(f"load {self.write('simservs.xml', MARKED_UP)}")

    def lose_confirmation(self) -> None:
        """The next change is stored, but its answer is lost, and the read that follows it is refused."""
        for fault in "drop-after=2", "error-before=3", "error-status=403":
            self.network.command("fault " + fault)
