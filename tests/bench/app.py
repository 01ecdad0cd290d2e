"""How long xcap-settings takes to show its first page, beside an empty window of the same toolkit."""

import os
import statistics
import subprocess
import time
from pathlib import Path

from lab import Lab

QUIET = 1.0  # seconds without a change, after which the screen counts as complete


def until_still(program: str, screen: Path, environment: dict[str, str]) -> float:
    """The milliseconds from the program's start to the last change on the screen."""
    shown, changed = screen.read_bytes(), None
    start = time.perf_counter()
    with subprocess.Popen([program], env=environment) as process:
        while changed is None or time.perf_counter() < changed + QUIET:
            if process.poll() is not None:
                raise RuntimeError(f"{program} has ended")
            if (now := screen.read_bytes()) != shown:
                shown, changed = now, time.perf_counter()
            time.sleep(0.003)
        process.terminate()
    time.sleep(0.1)  # the window goes
    return (changed - start) * 1000


def first_page(lab: Lab) -> tuple[float, float]:
    """The floor and the app's time. The lab's daemon is running."""
    (lab.folder / "gtk-4.0").mkdir()
    (lab.folder / "gtk-4.0/settings.ini").write_text("[Settings]\ngtk-enable-animations=false\n")
    number = str(os.stat("/proc/self/ns/net").st_ino % 50000)
    lab.start(number, *f"Xvfb :{number} -displayfd 1 -screen 0 360x720x24 -nolisten unix -noreset -fbdir {lab.folder}".split())
    environment = os.environ | {
        "DISPLAY": f":{number}", "XDG_CONFIG_HOME": str(lab.folder), "GDK_BACKEND": "x11", "GDK_DEBUG": "gl-disable",
        "GSK_RENDERER": "cairo", "GSETTINGS_BACKEND": "memory", "GTK_A11Y": "none", "ADW_DISABLE_PORTAL": "1",
    }
    rounds = [[until_still(each, lab.folder / "Xvfb_screen0", environment) for each in ("empty-window", "xcap-settings")] for _ in range(5)]
    floor, taken = map(statistics.median, zip(*rounds))
    return floor, taken
