"""Each feature through each interface, on an ordinary document and on one ten times as large.

The server takes 50 ms for each reply. A feature's floor is that times the requests that it cannot do without.
"""

import itertools
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from app import first_page
from lab import Lab, medians, run

ROOT = Path(__file__).parents[2]
DELAY = 50
NUMBERS = (f"+1555{number:07}" for number in itertools.count())
Feature = tuple[str, int, Callable[[], object]]  # its name, the requests of its floor, and one use of it


def enlarged(document: str) -> str:
    """By rules for single callers."""
    rule = (
        '<cp:rule id="r{0}"><cp:conditions><cp:identity><cp:one id="tel:+1555444{0:04}"/></cp:identity></cp:conditions>'
        "<cp:actions><forward-to><target>tel:+15555550100</target></forward-to></cp:actions></cp:rule>"
    )
    rules = "".join(rule.format(number) for number in range(9 * len(document) // len(rule)))
    return document.replace("<cp:ruleset>", "<cp:ruleset>" + rules, 1)


def features(lab: Lab) -> Iterator[Feature]:
    line = ["busctl", "--user", "call", "org.xcapd.Xcap1", "/org/xcapd/Xcap1/line/l0", "org.xcapd.Xcap1.Line"]
    caller = lab.caller(0)
    backups = []
    for _ in range(2):
        run("xcapctl", "activate", "cfu", next(NUMBERS))
        backups.append(run("xcapctl", "backup"))
    turns = itertools.cycle(backups)

    def by_at(command: bytes) -> None:
        caller.input.write(command)
        caller.input.flush()
        caller.finish()

    def apply() -> None:
        wanted = json.loads(status)
        wanted["cfu"] = {"state": "active", "target": next(NUMBERS)}
        run("xcapctl", "apply", "-", stdin=json.dumps(wanted).encode())

    status = run("xcapctl", "--json", "status")
    yield "xcapctl `restore`", 3, lambda: run("xcapctl", "restore", "-", stdin=next(turns))
    yield "xcapctl `status`", 1, lambda: run("xcapctl", "status")
    yield "xcapctl `activate`", 3, lambda: run("xcapctl", "activate", "cfu", next(NUMBERS))
    yield "xcapctl `explain`", 1, lambda: run("xcapctl", "explain", "incoming")
    yield "xcapctl `apply`", 3, apply
    yield "xcapctl `report`", 4, lambda: run("xcapctl", "report", "-")
    yield "D-Bus `QueryAll`", 1, lambda: run(*line, "QueryAll", "a{sv}", "0")
    yield "D-Bus `Activate`", 3, lambda: run(*line, "Activate", "sa{sv}", "cfu", "1", "target", "s", next(NUMBERS))
    yield "MMI query", 1, lambda: run("xcapctl", "mmi", "*#21#")
    yield "MMI change", 3, lambda: run("xcapctl", "mmi", f"**21*{next(NUMBERS)}#")
    yield "AT query", 1, lambda: by_at(b"AT+CCFC=0,2\r\n")
    yield "AT change", 3, lambda: by_at(f'AT+CCFC=0,3,"{next(NUMBERS)}"\r\n'.encode())


def through_ofono() -> dict[str, tuple[float, float]]:
    """In tests/modems/rig."""
    forwarding = ["busctl", "call", "org.ofono", "/lab", "org.ofono.CallForwarding"]
    run("rig", "default_route")
    run("rig", "await", *forwarding, "GetProperties")
    return {"oFono change": (3 * DELAY, *medians(9, lambda: run(*forwarding, "SetProperty", "sv", "VoiceBusy", "s", next(NUMBERS))))}


def measure(programs: Path, document: Path) -> dict[str, tuple[float, float]]:
    """Each feature's floor and time."""
    with Lab() as lab:
        lab.daemon(lab.network("--document", str(document), f"--quirk=delay={DELAY}")[1] | lab.modem()[1])
        times = {name: (requests * DELAY, *medians(9, use)) for name, requests, use in features(lab)}
        if (programs / "empty-window").exists():
            times["The app's first page"] = first_page(lab)
    if (programs / "../lib/xcap.so").exists():
        network = {"RIG_NETWORK": f"--document {document} --quirk delay={DELAY}"}
        command = [ROOT / "tests/modems/rig", "run", programs, "ofono", sys.executable, "-B", __file__]
        times |= json.loads(subprocess.run(command, env=os.environ | network, stdout=subprocess.PIPE, check=True).stdout)
    return times


def each_feature(programs: Path) -> None:
    with Lab() as lab:
        lab.daemon(lab.digest_network()[1])
        ordinary = run("xcapctl", "backup").decode()
    results = []
    for document in ordinary, enlarged(ordinary):
        # The rig has a /run of its own.
        file = Path(f"/var/tmp/xcapd-bench-{time.monotonic_ns()}.xml")
        file.write_text(document)
        try:
            results.append(measure(programs, file))
        finally:
            file.unlink()
    print("\n| Feature | Floor | Ordinary document | Ten times as large |\n|---|---|---|---|")
    for name, (floor, _) in results[0].items():
        ratios = (each[name][1] / each[name][0] for each in results)
        cells = " | ".join(f"{ratio:.2f}" if ratio <= 1.3 else f"**{ratio:.2f}**" for ratio in ratios)
        print(f"| {name} | {floor:.0f} ms | {cells} |")


if __name__ == "__main__":
    print(json.dumps(through_ofono()))
