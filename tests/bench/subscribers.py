"""What `xcapsim serve` spends on many subscribers: to load them, and to serve them at once."""

import http.client
import statistics
import time
from urllib.parse import urlsplit

from lab import Keys, Lab, row


def card(number: int) -> Keys:
    return {"sim": "soft", "imsi": f"00101{number:010}", "k": f"{number + 1:032x}", "opc": f"{number + 2:032x}"}


def options_for(lab: Lab, count: int) -> list[str]:
    sections = (f"[s{n}]\n" + "".join(f"{key} = {value}\n" for key, value in card(n).items()) for n in range(count))
    (lab.folder / "subscribers").write_text("".join(sections))
    return ["--subscriber", str(lab.folder / "subscribers"), "--state-dir", str(lab.folder / "network")]


def ask_each(root: str, count: int, method: str, body: str | None = None) -> None:
    connection = http.client.HTTPConnection(urlsplit(root).netloc)
    for number in range(count):
        user = f"sip:{card(number)['imsi']}@ims.mnc001.mcc001.3gppnetwork.org"
        connection.request(method, f"/simservs.ngn.etsi.org/users/{user}/simservs.xml/~~/simservs/communication-waiting/@active",
                           body, {"Content-Type": "application/xcap-att+xml"})
        response = connection.getresponse()
        if (response.status, response.read()) not in ((200, b""), (200, b'"true"')):
            raise RuntimeError(f"{method} for {user} got {response.status}, or a document without the change")
    connection.close()


def loading(count: int) -> tuple[float, int]:
    """The least CPU time to start with a kept document for each, and the memory once each has been read."""
    with Lab() as lab:
        options = [*options_for(lab, count), "--auth", "none"]
        spent = []
        for method, body in [("PUT", '"true"')] + [("GET", None)] * 5:
            server, keys = lab.network(*options)
            spent.append(server.cpu_ms())
            ask_each(keys["xcap-root"], count, method, body)
            size = server.anonymous_kb()
            server.process.kill()
            server.process.wait()
        return min(spent[1:]), size


def serving(count: int) -> tuple[float, float, int]:
    """The median time and the server's least CPU time for a change by each at once, and its memory afterwards."""
    with Lab() as lab:
        server, keys = lab.network(*options_for(lab, count), "--quirk", "delay=50",
                                   "--listen", "127.0.0.1:80", "--bsf-listen", "127.0.0.1:80")
        lab.daemon(*(keys | card(number) for number in range(count)))
        callers = [lab.caller(line) for line in range(count)]
        taken, spent = [], []
        for _ in range(10):
            start, before = time.perf_counter(), server.cpu_ms()
            for caller in callers:
                caller.start_change()
            for caller in callers:
                caller.finish()
            taken.append((time.perf_counter() - start) * 1000)
            spent.append(server.cpu_ms() - before)
        return statistics.median(taken[1:]), min(spent[1:]), server.anonymous_kb()


def growth(what: str, large: float, small: float, unit: str, target: int) -> None:
    row(what, f"{large / small:.1f} times ({large:.0f} {unit}, {small:.0f} {unit})", f"{target} at most", large / small <= target)


def subscribers() -> None:
    """Ten times as many. CPU time that is in proportion scatters round 10, so it has the bound of the other CPU rows."""
    small, large = loading(100), loading(1000)
    growth("xcapsim: CPU to load 1,000 subscribers with their documents, beside 100", large[0], small[0], "ms", 15)
    growth("Its RssAnon once each has been read", large[1], small[1], "kB", 10)
    few, many = serving(5), serving(50)
    growth("xcapsim: a change by 50 subscribers at once beside 5, at 50 ms", many[0], few[0], "ms", 10)
    growth("Its CPU for that", many[1], few[1], "ms", 15)
    growth("Its RssAnon afterwards", many[2], few[2], "kB", 10)
