"""Measures each performance target beside its baseline, and prints them as a Markdown table."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from card import slow_card, slow_packets
from features import each_feature
from lab import PASSWORD, Caller, Keys, Lab, Server, children_cpu_ms, context_switches, medians, row, run, unit_environment
from search import search
from subscribers import subscribers

PROGRAMS = Path(shutil.which("xcapd") or "").parent
NUMBERS = (f"+1555{number:07}" for number in itertools.count())


def change(line: int = 0) -> None:
    run("xcapctl", "--line", f"l{line}", "activate", "cfu", next(NUMBERS))


def simservs(element: str, rules: str) -> str:
    return (
        '<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap" '
        f'xmlns:cp="urn:ietf:params:xml:ns:common-policy"><{element} active="true"><cp:ruleset>{rules}</cp:ruleset>'
        f"</{element}></simservs>"
    )


def forwarding(name: str, conditions: str) -> str:
    return (
        f'<cp:rule id="{name}"><cp:conditions>{conditions}</cp:conditions><cp:actions><forward-to>'
        "<target>tel:+15555550100</target></forward-to></cp:actions></cp:rule>"
    )


def curl(keys: Keys, *arguments: str, stdin: bytes | None = None) -> bytes:
    url = f"{keys['xcap-root']}/simservs.ngn.etsi.org/users/{keys['xui']}/simservs.xml"
    return run("curl", "-sSf", "--digest", "-u", f"{keys['digest-username']}:{PASSWORD}", *arguments, url, stdin=stdin)


def curl_put(keys: Keys, document: bytes) -> None:
    curl(keys, "-XPUT", "-HContent-Type: application/vnd.etsi.simservs+xml", "-HExpect:", "--data-binary", "@-", stdin=document)


def curl_change(keys: Keys) -> None:
    curl_put(keys, curl(keys))
    curl(keys)


def counts() -> None:
    with Lab() as lab:
        (network, keys), (modem, card) = lab.network(), lab.modem()
        fussy, fussy_keys = lab.digest_network("--quirk", "only-document")
        lab.daemon(keys | card, keys | card | {"verify": "no"}, fussy_keys)

        def requests(server: Server, job: Callable[[], object]) -> int:
            server.events("request")
            job()
            return len(server.events("request"))

        change()
        first, commands = network.events("request"), modem.events("apdu")
        connections = len({(event["server"], event["connection"]) for event in first})
        runs = sum(event["name"] == "AUTHENTICATE" for event in commands)
        cold = (len(first), runs, connections)
        row("First change with GBA: requests, AKA runs, connections", "%d, %d, %d" % cold, "6, 1, 2", cold == (6, 1, 2))

        verified = requests(network, change)
        names = [event["name"] for event in modem.events("apdu")]
        change(1)
        warm = (verified, requests(network, lambda: change(1)), requests(network, lambda: run("xcapctl", "--line", "l0")))
        row("Requests: warm change, with `verify = no`, query of all", "%d, %d, %d" % warm, "3, 2, 1", warm == (3, 2, 1))

        change(2)
        learnt = requests(fussy, lambda: change(2))
        row("Requests: warm change, where the server accepts only one kind of write", str(learnt), "3", learnt == 3)
        reads = sum(name.startswith("READ") for name in names)
        row("Card commands of a warm call", f"{len(names)}, of which {reads} read a file", "the check of the subscriber",
            reads == 1 and "AUTHENTICATE" not in names)


def beside_curl(what: str, keys: Keys, rounds: int, target: float) -> None:
    change()
    ours, theirs = medians(rounds, change, lambda: curl_change(keys))
    row(what, f"{theirs / ours:.2f} times as fast ({ours:.1f} ms, curl {theirs:.1f} ms)", f"{target} or more", theirs / ours >= target)


def slow_network() -> None:
    with Lab() as lab:
        keys = lab.digest_network("--quirk", "delay=50")[1]
        lab.daemon(keys)
        beside_curl("Warm change at 50 ms a round trip", keys, 9, 1.7)


def kamailio() -> None:
    with Lab() as lab:
        lab.start("xcap server ready", "kamailio-xcap", str(lab.folder / "kamailio"), "5080", "alice", PASSWORD)
        keys = {"xcap-root": "http://127.0.0.1:5080/xcap-root", "xui": "sip:alice@example.org",
                "digest-username": "alice", "digest-password": PASSWORD}
        curl_put(keys, simservs("communication-diversion", forwarding("cfu", "")).encode())
        lab.daemon(keys)
        beside_curl("Warm change on loopback, against Kamailio", keys, 51, 4)


def start_up() -> None:
    with Lab() as lab:
        lab.daemon(lab.digest_network()[1])
        ours, theirs = medians(
            101,
            lambda: run("xcapctl", "status", "cfu"),
            lambda: run("busctl", "--user", "call", "org.xcapd.Xcap1", "/org/xcapd/Xcap1/line/l0",
                        "org.xcapd.Xcap1.Line", "Query", "sa{sv}", "cfu", "0"),
        )
        row("`xcapctl` beside `busctl`, same call", f"{ours / theirs:.2f} times ({ours:.1f} ms, {theirs:.1f} ms)", "1.5 at most", ours / theirs <= 1.5)


def change_all(callers: list[Caller]) -> None:
    for caller in callers:
        caller.start_change()
    for caller in callers:
        caller.finish()


def memory_sizes(lab: Lab, keys: Keys) -> tuple[int, ...]:
    """RssAnon at the start, after 200 changes and after 2,000."""
    daemon = lab.daemon(keys | lab.modem()[1])
    sizes, caller = [daemon.anonymous_kb()], lab.caller(0)
    for changes in (200, 1800):
        for _ in range(changes):
            change_all([caller])
        time.sleep(0.1)  # it trims its heap after the reply
        sizes.append(daemon.anonymous_kb())
    return tuple(sizes)


def memory() -> None:
    with Lab() as lab:
        with unit_environment():
            sizes = memory_sizes(lab, lab.network()[1])
        row("RssAnon at the start, after 200 and after 2,000 changes", "%d, %d, %d kB" % sizes, "3 MB at most, and flat",
            sizes[2] <= 3000 and sizes[2] - sizes[1] <= 32)
    with Lab() as lab:
        sizes = memory_sizes(lab, lab.network()[1])
        row("The same without the unit's environment", "%d, %d, %d kB" % sizes, "3 MB at most", sizes[2] <= 3000)
    with Lab() as lab:
        sizes = memory_sizes(lab, lab.network(*lab.trusted_certificate())[1])
        row("The same over HTTPS, with the system's authorities", "%d, %d, %d kB" % sizes, "3 MB at most", sizes[2] <= 3000)


def idle() -> None:
    with Lab() as lab:
        daemon = lab.daemon(lab.network()[1] | lab.modem()[1])
        change()
        time.sleep(0.5)
        before = context_switches(daemon.process.pid)
        time.sleep(10)
        files = [os.readlink(link) for link in daemon.proc("fd").iterdir()]
        seen = (context_switches(daemon.process.pid) - before, sum("timerfd" in name for name in files), sum(name.startswith("/dev/pts/") for name in files))
        row("Idle for 10 s: wake-ups, timers, ports held", "%d, %d, %d" % seen, "0, 0, 0", seen == (0, 0, 0))


def cost(document: str, call: Callable[[], object]) -> tuple[float, int]:
    """The daemon's least CPU time for a call, and its memory afterwards."""
    with Lab() as lab:
        (lab.folder / "document.xml").write_text(document)
        daemon = lab.daemon(lab.digest_network("--document", str(lab.folder / "document.xml"))[1] | {"timeout": "120"})
        spent = []
        for _ in range(5):
            before = daemon.cpu_ms()
            call()
            spent.append(daemon.cpu_ms() - before)
        time.sleep(0.2)
        return min(spent), daemon.anonymous_kb()


def rules_by_caller(size: int) -> str:
    rules = "".join(forwarding(f"r{n}", f'<cp:identity><cp:one id="sip:u{n}@example.org"/></cp:identity>') for n in range(size))
    return simservs("communication-diversion", rules + forwarding("cfu", ""))


def many_rules(size: int) -> tuple[float, int]:
    return cost(rules_by_caller(size), change)


def many_identities(size: int) -> tuple[float, int]:
    return cost(simservs("incoming-communication-barring", ""),
                lambda: run("xcapctl", "--json", "activate", "icb-from", *itertools.islice(NUMBERS, size)))


def rules_beside_list(size: int) -> tuple[float, int]:
    rules = "".join(
        f'<cp:rule id="r{n}"><cp:conditions><cp:identity><cp:one id="sip:u{n}@example.org"/></cp:identity></cp:conditions>'
        "<cp:actions><allow>true</allow></cp:actions></cp:rule>" for n in range(size)
    )
    return cost(simservs("incoming-communication-barring", rules),
                lambda: run("xcapctl", "--json", "activate", "icb-from", *itertools.islice(NUMBERS, size)))


def scaling() -> None:
    for name, measure in (("rules", many_rules), ("identities", many_identities),
                          ("allow rules and as many identities", rules_beside_list)):
        (small, _), (large, left) = measure(500), measure(5000)
        row(f"CPU for 5,000 {name} beside 500, and RssAnon afterwards",
            f"{large / small:.1f} times ({large:.0f} ms, {small:.1f} ms), {left} kB", "15 at most; memory comes back",
            large / small <= 15 and left <= 3000)


def apply_cost(size: int, switching: bool) -> float:
    """Of the whole status, with a version to each entry. It includes xcapctl, which reads the file."""
    with Lab() as lab:
        (lab.folder / "document.xml").write_text(rules_by_caller(size))
        daemon = lab.daemon(lab.digest_network("--document", str(lab.folder / "document.xml"))[1] | {"timeout": "120"})
        spent = []
        for _ in range(6):
            wanted = json.loads(run("xcapctl", "--json", "status"))
            for name, status in wanted.items():
                status["if-version"] = status["version"]
                if switching and name.startswith("rule/"):
                    status["state"] = "inactive" if status["state"] == "active" else "active"
            before = daemon.cpu_ms() + children_cpu_ms()
            run("xcapctl", "apply", "-", stdin=json.dumps(wanted).encode())
            spent.append(daemon.cpu_ms() + children_cpu_ms() - before)
        return max(min(spent[::2]), min(spent[1::2]))  # switching off, and on


def applying() -> None:
    for what, switching in (("that is in force", False), ("that switches them all", True)):
        small, large = apply_cost(500, switching), apply_cost(5000, switching)
        row(f"CPU for `apply` of a file with 5,000 rules beside 500, {what}",
            f"{large / small:.1f} times ({large:.0f} ms, {small:.1f} ms)", "15 at most", large / small <= 15)


def many_lines() -> None:
    with Lab() as lab:
        lab.daemon(*(lab.digest_network("--quirk", "delay=50")[1] for _ in range(32)))
        callers = [lab.caller(line) for line in range(32)]
        change_all(callers)
        many, one = medians(9, lambda: change_all(callers), lambda: change_all(callers[:1]))
        row("32 lines at once beside one, at 50 ms", f"{many / one:.2f} times ({many:.0f} ms, {one:.0f} ms)", "1.5 at most", many / one <= 1.5)


def modems() -> None:
    here = Path(__file__).parent
    subprocess.run([here / "../modems/rig", "run", PROGRAMS, "mbim", "python3", "-B", here / "modems.py"], check=True)


def card() -> None:
    slow_card(PROGRAMS)


def first_call() -> None:
    slow_packets(PROGRAMS)


def features() -> None:
    each_feature(PROGRAMS)


def sizes() -> None:
    print("\n| Binary | Stripped |\n|---|---|")
    with Lab() as lab:
        for path in (PROGRAMS / name for name in ("../lib/libxcapclient.so", "xcapd", "xcap-modemd", "xcapctl", "xcapsim")):
            run("strip", "-o", str(lab.folder / "stripped"), str(path))
            print(f"| `{path.name}` | {(lab.folder / 'stripped').stat().st_size // 1000} kB |")


if __name__ == "__main__":
    print("| What | Measured | Target | Holds |\n|---|---|---|---|")
    for benchmark in (counts, slow_network, kamailio, start_up, memory, idle, scaling, applying, many_lines, subscribers, search, card,
                      first_call, modems, features, sizes):
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            benchmark()
