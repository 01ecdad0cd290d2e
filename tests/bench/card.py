"""The wait on a slow modem, card and network, beside its floor.

usage: card.py PROGRAMS [AT|MBIM|QMI|ModemManager USIM|ISIM|ISIM-own [replies|packets]]
"""

import json
import os
import shutil
import signal
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from lab import Server, row, run

COMMAND_MS, AKA_MS, ROUND_TRIP_MS = 40, 250, 100
RIG = Path("/run/rig")


class Way(NamedTuple):
    title: str
    stack: str  # of tests/modems/rig
    sim: str  # empty for a found line


WAYS = {
    "AT": Way("AT", "none", "at:/run/rig/modem"),
    "MBIM": Way("MBIM", "mbim-alone", "mbim:/dev/cdc-wdm0"),
    "QMI": Way("QMI", "qmi-alone", "qmi:/dev/cdc-wdm0"),
    "ModemManager": Way("MBIM under ModemManager", "mbim", ""),
}


class Card(NamedTuple):
    title: str
    options: list[str]
    network_options: list[str]


OWN_IMPI = ["--subscriber", "own-impi.conf"]
CARDS = {
    "USIM": Card("USIM", ["--usim-only"], []),
    "ISIM": Card("ISIM", [], []),
    "ISIM-own": Card("ISIM with an IMPI of its own", OWN_IMPI, OWN_IMPI),
}


class Sample(NamedTuple):
    ms: float
    commands: float
    requests: float


def events(simulator: str, kind: str) -> list[dict[str, Any]]:
    whole_lines = (RIG / "log" / simulator).read_text().split("\n")[:-1]
    return [event for event in map(json.loads, whole_lines) if event["event"] == kind]


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            raise RuntimeError("the rig does not answer")
        time.sleep(0.01)


def control(simulator: str, command: str) -> dict[str, Any]:
    earlier = len(events(simulator, "reply"))
    (RIG / simulator).write_text(command + "\n")
    wait_until(lambda: len(events(simulator, "reply")) > earlier)
    reply = events(simulator, "reply")[earlier]
    if not reply["ok"]:
        raise RuntimeError(f"{command}: {reply}")
    return reply


def owner(name: str) -> int | None:
    """The process that has this name on the rig's bus."""
    asked = subprocess.run(["busctl", "call", "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
                            "GetConnectionUnixProcessID", "s", name], capture_output=True, check=False)
    return int(asked.stdout.split()[1]) if asked.returncode == 0 else None


def stop(name: str) -> None:
    if pid := owner(name):
        os.kill(pid, signal.SIGTERM)
        wait_until(lambda: owner(name) is None)


def sample(*arguments: str) -> Sample:
    """The time is the call's alone. The counts include the daemon's start, so that work which is done there shows."""
    commands, requests = control("card", "state")["commands"], len(events("network", "request"))
    wait_until(lambda: json.loads(run("xcapctl", "--json", "lines")))
    start = time.perf_counter()
    run("xcapctl", *arguments)
    taken = (time.perf_counter() - start) * 1000
    time.sleep(3 * COMMAND_MS / 1000)  # for commands that follow the reply
    return Sample(taken, control("card", "state")["commands"] - commands, len(events("network", "request")) - requests)


def change() -> Sample:
    return sample("activate", "cfu", f"+1555{len(events('network', 'request')):07}")


def first_change(keep_state: bool) -> Sample:
    stop("org.xcapd.Xcap1")
    stop("org.xcapd.Modem1")
    if not keep_state:
        for entry in Path("/var/lib/xcapd").iterdir():
            (shutil.rmtree if entry.is_dir() else os.unlink)(entry)
    return change()


def report(what: str, samples: list[Sample], floor_ms: int, target: float) -> None:
    ms, commands, requests = map(statistics.median, zip(*samples))
    row(what, f"{ms / floor_ms:.2f} times the floor ({ms:.0f} ms, {floor_ms} ms); commands {commands}, requests {requests}",
        f"{target} at most", ms / floor_ms <= target)


def set_up(way: Way, kind: str) -> None:
    """In the rig, which ends all that is started here."""
    if way.stack == "none":
        os.mkfifo(RIG / "card.input")
        Server(RIG / "log/card", "ready", ["sh", "-c", 'exec xcapsim card --json --control "$@" <>/run/rig/card', "sh",
                                           "--pty", str(RIG / "modem"), *CARDS[kind].options])
        shutil.chown(RIG / "modem", "xcapd")
    if way.sim:
        (RIG / "xcapd.conf").write_text(f"[line slow]\nsim = {way.sim}\ninterface = wwan0\ndns = 198.51.100.53\n")
    run("rig", "address" if way.sim else "internet")
    change()  # starts the proxy, which a device has running
    control("card", f"quirk delay={COMMAND_MS}")
    control("card", f"quirk aka-delay={AKA_MS}")


def measure_late_replies(way: Way, kind: str) -> None:
    set_up(way, kind)
    control("network", f"quirk delay={ROUND_TRIP_MS}")

    where, first_floor = f"{way.title}, {CARDS[kind].title}", 6 * ROUND_TRIP_MS + AKA_MS + 3 * COMMAND_MS
    report(f"{where}: first change ever", [first_change(keep_state=False) for _ in range(3)], first_floor, 1.6)
    report(f"{where}: first change after a start", [first_change(keep_state=True) for _ in range(3)], first_floor, 1.6)
    report(f"{where}: warm change", [change() for _ in range(7)], 3 * ROUND_TRIP_MS, 1.35)
    report(f"{where}: warm query", [sample("status", "cfu") for _ in range(7)], ROUND_TRIP_MS + COMMAND_MS, 1.35)


def measure_late_packets(way: Way, kind: str) -> None:
    set_up(way, kind)
    link = str(Path(__file__).with_name("slow_link.py"))
    Server(RIG / "log/link", "ready", ["rig", "operator", "python3", "-B", link, str(ROUND_TRIP_MS)])
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"wwan0")
        start = time.perf_counter()
        probe.connect(("198.51.100.1", 80))
        if (time.perf_counter() - start) * 1000 < ROUND_TRIP_MS:
            raise RuntimeError("the link does not delay a handshake")
    report(f"{way.title}, {CARDS[kind].title}: first change after a start, with every packet delayed",
           [first_change(keep_state=True) for _ in range(5)], 7 * ROUND_TRIP_MS + AKA_MS + 3 * COMMAND_MS, 1.3)


MEASURES = {"replies": measure_late_replies, "packets": measure_late_packets}


def in_rig(programs: Path, way: str, kind: str, delayed: str = "replies") -> None:
    here = Path(__file__).resolve()
    options = {"RIG_CARD": " ".join(CARDS[kind].options), "RIG_NETWORK": " ".join(CARDS[kind].network_options)}
    subprocess.run([here.parent / "../modems/rig", "run", programs.resolve(), WAYS[way].stack, "python3", "-B", here, "--inside", way, kind, delayed],
                   env=os.environ | options, cwd=here.parent, check=True)


def slow_card(programs: Path) -> None:
    for way in WAYS:
        for kind in CARDS:
            in_rig(programs, way, kind)


def slow_packets(programs: Path) -> None:
    for way in ("AT", "ModemManager"):
        for kind in CARDS:
            in_rig(programs, way, kind, "packets")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--inside", way_name, card_kind, what]:
            MEASURES[what](WAYS[way_name], card_kind)
        case [folder, way_name, card_kind] if way_name in WAYS and card_kind in CARDS:
            in_rig(Path(folder), way_name, card_kind)
        case [folder, way_name, card_kind, what] if way_name in WAYS and card_kind in CARDS and what in MEASURES:
            in_rig(Path(folder), way_name, card_kind, what)
        case [folder] if Path(folder).is_dir():
            slow_card(Path(folder))
        case _:
            sys.exit(__doc__)
