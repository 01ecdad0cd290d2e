"""The rows of xcap-modemd. It runs in tests/modems/rig, with the real ModemManager and an empty configuration."""

import json
import subprocess
import time
from pathlib import Path

from lab import Server, anonymous_kb, context_switches, row, run

MODEMS = 8  # ModemManager takes seconds to probe one, and probes these side by side


def pid_of(program: str) -> int:
    return int(run("pidof", program))


def await_lines(count: int) -> list[str]:
    deadline = time.monotonic() + 120
    while len(lines := json.loads(run("xcapctl", "--json", "lines"))) != count:
        if time.monotonic() > deadline:
            raise RuntimeError(f"there are {len(lines)} lines, not {count}")
        time.sleep(0.1)
    return list(lines)


def replug_all() -> None:
    for action, count in (("remove", 0), ("add", MODEMS)):
        for number in range(MODEMS):
            run("rig", "report", action, str(number))
        lines = await_lines(count)
    for line in lines:
        # The modems are off, so each call reads its card, and then fails for want of a bearer.
        subprocess.run(["xcapctl", "--line", line, "status"], capture_output=True, check=False)


def idle(daemons: list[int]) -> None:
    run("xcapctl", "activate", "cfu", "+15555550100")
    time.sleep(1)
    before = [context_switches(pid) for pid in daemons]
    time.sleep(10)
    seen = tuple(context_switches(pid) - earlier for pid, earlier in zip(daemons, before))
    row("Idle for 10 s with a found line: wake-ups of xcapd, of `xcap-modemd`", "%d, %d" % seen, "0, 0", seen == (0, 0))


def replugs(daemons: list[int]) -> None:
    for number in range(1, MODEMS):
        Server(Path(f"/run/rig/log/card{number}"), "ready", ["xcapsim", "card", "--json", "--mbim", f"/dev/cdc-wdm{number}"])
        run("rig", "device", "mbim", str(number))
        run("rig", "report", "add", str(number))
    await_lines(MODEMS)
    sizes = []
    for count in (40, 200):
        for _ in range(count // MODEMS):
            replug_all()
        time.sleep(0.5)
        sizes.append([anonymous_kb(pid) for pid in daemons])
    ours, companions = zip(*sizes)
    row(f"RssAnon of `xcap-modemd` with {MODEMS} modems, after 40 replugs and 200 more", "%d, %d kB" % companions,
        "4 MB at most, and flat", companions[1] <= 4000 and companions[1] - companions[0] <= 64)
    row("RssAnon of xcapd meanwhile", "%d, %d kB" % ours, "3 MB at most", ours[1] <= 3000)


if __name__ == "__main__":
    run("rig", "internet")
    await_lines(1)
    both = [pid_of("xcapd"), pid_of("xcap-modemd")]
    idle(both)
    replugs(both)
