"""The real programs on a private bus, for the benchmarks."""

import contextlib
import json
import os
import re
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

Keys = dict[str, str]
PASSWORD = "throw-away"


def run(*command: str, stdin: bytes | None = None, quiet: bool = False) -> bytes:
    errors = subprocess.DEVNULL if quiet else None
    return subprocess.run(command, input=stdin, check=True, stdout=subprocess.PIPE, stderr=errors).stdout


def row(what: str, measured: str, target: str, holds: bool) -> None:
    print(f"| {what} | {measured} | {target} | {'yes' if holds else '**no**'} |", flush=True)


def anonymous_kb(pid: int) -> int:
    return int(Path(f"/proc/{pid}/status").read_text().split("RssAnon:")[1].split()[0])


def children_cpu_ms() -> float:
    """Of the programs that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (usage.ru_utime + usage.ru_stime) * 1000


def context_switches(pid: int) -> int:
    lines = [line for task in Path(f"/proc/{pid}/task").iterdir() for line in (task / "status").read_text().splitlines()]
    return sum(int(line.split()[1]) for line in lines if "ctxt_switches" in line)


def unit_environment() -> contextlib.AbstractContextManager[object]:
    """What the systemd unit gives the daemon."""
    unit = (Path(__file__).parents[2] / "systemd/xcapd.service.in").read_text()
    return mock.patch.dict(os.environ, re.findall(r"^Environment=(\w+)=(.*)$", unit, re.MULTILINE))


def medians(rounds: int, *jobs: Callable[[], object]) -> list[float]:
    """Each job's median time in milliseconds. They take turns, so that a busy spell hits them all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times):
            start = time.perf_counter()
            job()
            taken.append((time.perf_counter() - start) * 1000)
    return [statistics.median(taken) for taken in times]


class Server:
    """A program in the background, with its output in a file."""

    def __init__(self, log: Path, ready: str, command: list[str]) -> None:
        self.log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        while ready not in log.read_text():
            if self.process.poll() is not None:
                raise RuntimeError(f"{command[0]} did not start: {log.read_text()}")
            time.sleep(0.01)
        self.seen = 0

    def events(self, kind: str) -> list[dict[str, Any]]:
        """What xcapsim has reported since the last call."""
        lines = self.log.read_text().splitlines()
        fresh, self.seen = lines[self.seen :], len(lines)
        return [event for event in map(json.loads, fresh) if event["event"] == kind]

    def proc(self, name: str) -> Path:
        return Path(f"/proc/{self.process.pid}/{name}")

    def anonymous_kb(self) -> int:
        return anonymous_kb(self.process.pid)

    def cpu_ms(self) -> float:
        """Of all its threads, those that have ended included. The clock's id is what clock_getcpuclockid gives."""
        return time.clock_gettime((~self.process.pid << 3) | 2) * 1000


class Lab(contextlib.ExitStack):
    """A folder and a bus, and the servers that end with them."""

    def __init__(self) -> None:
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="xcapd-bench.")))
        self.count = 0
        address = f"unix:path={self.folder}/bus"
        os.environ.update(DBUS_SESSION_BUS_ADDRESS=address, XCAP_BUS="session")
        self.start("unix:", "dbus-daemon", "--session", "--print-address", f"--address={address}")

    def start(self, ready: str, *command: str) -> Server:
        self.count += 1
        server = Server(self.folder / f"{self.count}.log", ready, list(command))
        self.callback(server.process.wait)
        self.callback(server.process.terminate)
        return server

    def network(self, *options: str) -> tuple[Server, Keys]:
        server = self.start('"ready"', "xcapsim", "serve", "--json", *options)
        ready = server.events("ready")[0]
        if "digest" in options:
            keys = {"xui": ready["xui"], "digest-username": ready["impi"], "digest-password": PASSWORD}
        else:
            keys = {"bsf": ready["bsf"]}
        return server, keys | {"xcap-root": ready["xcap-root"]}

    def digest_network(self, *options: str) -> tuple[Server, Keys]:
        return self.network("--auth", "digest", "--digest-password", PASSWORD, *options)

    def trusted_certificate(self) -> list[str]:
        """xcapsim's options for HTTPS. Its certificate joins a copy of the system's, which only the sandbox sees."""
        system, copy, key = "/etc/ssl/certs", self.folder / "certs", str(self.folder / "key")
        shutil.copytree(system, copy, ignore_dangling_symlinks=True)
        certificate = copy / "lab.pem"
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=lab",
            "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", str(certificate), quiet=True)
        name = run("openssl", "x509", "-hash", "-noout", "-in", str(certificate)).decode().strip()
        (copy / f"{name}.0").symlink_to(certificate.name)
        with (copy / "ca-certificates.crt").open("a") as bundle:
            bundle.write(certificate.read_text())
        run("mount", "--bind", str(copy), system)
        self.callback(run, "umount", system)
        return ["--tls-cert", str(certificate), "--tls-key", key]

    def modem(self, *options: str) -> tuple[Server, Keys]:
        port = self.folder / "modem"
        return self.start('"ready"', "xcapsim", "card", "--json", "--pty", str(port), *options), {"sim": f"at:{port}"}

    def daemon(self, *lines: Keys) -> Server:
        """Its lines are called l0, l1 and so on."""
        text = f"[daemon]\nstate-dir = {self.folder}\n"
        for number, keys in enumerate(lines):
            text += f"[line l{number}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        (self.folder / "xcapd.conf").write_text(text)
        return self.start("ready", "xcapd", "--session", "--config", str(self.folder / "xcapd.conf"))

    def caller(self, line: int) -> "Caller":
        command = ["xcapctl", "--line", f"l{line}", "at"]
        return Caller(self.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)))


class Caller:
    """A D-Bus client that stays up, so that a change costs no process: `xcapctl at`."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        self.input, self.output = process.stdin, process.stdout
        self.changes = 0

    def start_change(self) -> None:
        self.changes += 1
        self.input.write(f'AT+CCFC=0,3,"+1555{self.changes:07}"\r\n'.encode())
        self.input.flush()

    def finish(self) -> None:
        while (line := self.output.readline()).strip() != b"OK":
            if not line or b"ERROR" in line:
                raise RuntimeError(f"the change failed: {line!r}")
