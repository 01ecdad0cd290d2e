"""Makes a report's calls again, with xcapd on a bus of its own. scripts/replay runs it in a sandbox."""

import ipaddress
import os
import re
import ssl
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import dbus
import dbus.mainloop.glib
import dbus.service
import recording
from gi.repository import GLib
from recording import Operation, UnusableReport
from server import CK, IK, PASSWORD, RES, Listener, Script, parameters

FOLDER = Path("/run/replay")
LINE = "/org/xcapd/Xcap1/line/default"
INTERFACES = {"Check": "Diagnostics", "Explain": "Diagnostics"} | dict.fromkeys(("Get", "Put", "Delete", "Restore"), "Document")
# The others are about the device, or were replaced by something that means nothing here.
KEYS = """after-403 auth bsf cfnl-follows-cfnrc create-rules deactivate digest-username except-style naf-host search
target-style verify verify-bsf verify-xcap voicemail write xcap-root xui""".split()


class Card(dbus.service.Object):
    def __init__(self, bus: dbus.Bus, script: Script) -> None:
        super().__init__(bus, LINE)
        self.script = script
        self.identity: dict[str, Any] = {}

    def become(self, operations: list[Operation]) -> None:
        """A card is read only as far as a call needs it, so each tells a part."""
        for operation in operations:
            self.identity |= {key: operation.value(key) for key in ("imsi", "impi", "number", "voicemail") if operation.value(key)}
            if len(operation.values("impu")) > len(self.identity.get("impus", [])):
                self.identity["impus"] = operation.values("impu")
            if operation.value("mnc-length") in ("2", "3"):
                self.identity["mnc-length"] = dbus.UInt32(operation.value("mnc-length"))
        if self.identity:
            imsi, length = self.identity.setdefault("imsi", "001010000000001"), self.identity.get("mnc-length", 2)
            derived = f"{imsi}@ims.mnc{imsi[3 : 3 + length]:0>3}.mcc{imsi[:3]}.3gppnetwork.org"
            self.script.impi = self.identity.get("impi", derived)

    @dbus.service.method("org.xcapd.Xcap1.AkaAgent", out_signature="a{sv}")
    def GetIdentity(self) -> dict[str, Any]:
        return self.identity

    @dbus.service.method("org.xcapd.Xcap1.AkaAgent", "ayay", "a{sv}", byte_arrays=True)
    def Authenticate(self, rand: bytes, _autn: bytes) -> dict[str, Any]:
        self.script.rand = bytes(rand)
        answer = self.script.card_answers.pop(0) if self.script.card_answers else ""
        if not answer:
            raise dbus.DBusException("the card has not answered this challenge")
        keys = {"res": RES, "ck": CK, "ik": IK} if answer == "accepts" else {"auts": bytes(14)}
        return {name: dbus.ByteArray(value) for name, value in keys.items()}


def is_address(host: str) -> bool:
    try:
        return bool(ipaddress.ip_address(host))
    except ValueError:
        return False


def start_servers(operations: list[Operation], script: Script) -> dict[str, str]:
    """Returns the keys that lead xcapd to them."""
    origins = {each.origin for operation in operations for each in operation.exchanges}
    hosts = {host for _, host, _ in origins}
    for address in filter(is_address, hosts):
        subprocess.run(["ip", "address", "replace", address, "dev", "lo"], check=True)
    keys = {"resolve": " ".join(f"{host}:{port}:127.0.0.1" for _, host, port in origins if not is_address(host))}
    tls = None
    if any(scheme == "https" for scheme, _, _ in origins):
        keys["ca-file"] = str(FOLDER / "server.pem")
        names = ",".join(("IP:" if is_address(host) else "DNS:") + host for host in hosts)
        request = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=replay -keyout {FOLDER}/key -out {keys['ca-file']}"
        subprocess.run([*request.split(), "-addext", f"subjectAltName={names}"], check=True, capture_output=True)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(keys["ca-file"], FOLDER / "key")
    for port, scheme in {port: scheme for scheme, _, port in origins}.items():
        Listener(port, script, tls if scheme == "https" else None)
    return keys


def arguments_of(operation: Operation) -> list[Any]:
    options: dict[str, Any] = dbus.Dictionary(signature="sv")
    wanted: dict[str, Any] = dbus.Dictionary(signature="sa{sv}")
    for key, value in operation.fields:
        if key == "wanted":
            status = wanted[value] = dbus.Dictionary(signature="sv")
        elif key.startswith(("option ", "status ")):
            kind, name, signature = key.split()
            values = options if kind == "option" else status
            if signature == "as":
                values.setdefault(name, dbus.Array(signature="s")).extend([value] if value else [])
            elif name != "if-version" or operation.outcome.endswith("outdated"):  # no version holds for another card
                values[name] = dbus.UInt32(value) if signature == "u" else value == "true" if signature == "b" else value
    if operation.method == "SetIdentities":
        return [dbus.Array(operation.values("argument"), signature="s")]
    body = [operation.body] if operation.method in ("Put", "Restore") else []
    return [*operation.values("argument"), *body, *([wanted] if operation.method == "Apply" else []), options]


class Player:
    def __init__(self, configuration: dict[str, str], operations: list[Operation]) -> None:
        (FOLDER / "state").mkdir(parents=True)
        os.environ["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={FOLDER}/bus"
        bus = ["dbus-daemon", "--session", "--print-address", "--address", os.environ["DBUS_SESSION_BUS_ADDRESS"]]
        subprocess.Popen(bus, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout.readline()
        dbus.mainloop.glib.threads_init()
        self.script = Script()
        agent_bus = dbus.SessionBus(mainloop=dbus.mainloop.glib.DBusGMainLoop())
        agent_bus.request_name("org.xcapd.Replay")
        self.card = Card(agent_bus, self.script)
        self.card.become(operations)
        threading.Thread(target=GLib.MainLoop().run, daemon=True).start()
        self.bus = dbus.SessionBus(private=True, mainloop=dbus.mainloop.NULL_MAIN_LOOP)

        self.keys = {key: value for key, value in configuration.items() if key in KEYS} | start_servers(operations, self.script)
        self.keys |= {"digest-password": PASSWORD} if any(key.startswith("digest-password") for key in configuration) else {}
        self.script.last_challenge = self.challenge_among(operations)
        self.daemon: subprocess.Popen[str] | None = None
        self.card_keys: dict[str, str] = {}

    @staticmethod
    def challenge_among(operations: list[Operation]) -> str:
        """One that xcapd would answer as it did."""
        sent = (parameters(each.authorization) for one in operations for each in one.exchanges if not each.is_for_bsf)
        known = next((each for each in sent if "realm" in each), {})
        return "Digest " + ", ".join(f'{key}="{known[key]}"' for key in ("realm", "nonce", "qop", "algorithm") if key in known)

    def start_daemon(self) -> None:
        keys = [f"--set={key}={value}" for key, value in (self.keys | self.card_keys | {"state-dir": FOLDER / "state"}).items() if value]
        self.daemon = subprocess.Popen(["xcapd", "--session", *keys], stderr=subprocess.PIPE, text=True)
        while "ready" not in (line := self.daemon.stderr.readline()):
            if self.daemon.poll() is not None or not line:
                raise UnusableReport(f"xcapd does not take the report's configuration: {line.strip()}")

    def stop_daemon(self) -> None:
        if self.daemon:
            self.daemon.terminate()
            self.daemon.communicate()
            self.daemon = None

    def call(self, interface: str, method: str, *arguments: Any) -> Any:
        return self.bus.call_blocking("org.xcapd.Xcap1", LINE, interface, method, None, arguments, timeout=150)

    def card_for(self, operation: Operation) -> dict[str, str]:
        """An agent cannot say that a MAC is wrong, and a soft card says so of every challenge of a report."""
        if "wrong MAC" in operation.value("message"):
            soft = {"sim": "soft", "k": "11" * 16, "opc": "22" * 16, "xui": operation.value("impu")}
            return soft | {key: operation.value(key) for key in ("imsi", "mnc-length")}
        return {"sim": "aka-agent:org.xcapd.Replay"} if self.card.identity else {}

    def restore_state(self, operation: Operation) -> None:
        """As xcapd had it before that operation. Its files are named after the card, as it alone knows."""
        self.stop_daemon()
        self.card_keys = self.card_for(operation)
        if stored := operation.values("given identity") + operation.values("found") + operation.values("last in force"):
            self.start_daemon()
            self.call("org.xcapd.Xcap1.Line", "SetIdentities", ["sip:a@b"])
            self.stop_daemon()
        owners = [file.stem for file in (FOLDER / "state").glob("*.identities")] if stored else []
        for file in (FOLDER / "state").iterdir():
            file.unlink()
        for suffix, kind, key in ("identities", "identities", "given identity"), ("found", "found", "found"), ("last.found", "found", "last in force"):
            if lines := operation.values(key):
                (FOLDER / f"state/{owners[0]}.{suffix}").write_text("\n".join([f"xcapd {kind} 1", *lines, "end\n"]))
        self.start_daemon()

    def play(self, operation: Operation) -> tuple[str, str]:
        """The outcome, and its message."""
        self.script.start(operation)
        try:
            interface = "org.xcapd.Xcap1." + INTERFACES.get(operation.method, "Line")
            result = self.call(interface, operation.method, *arguments_of(operation))
        except dbus.DBusException as error:
            message = error.get_dbus_message()
            reason = re.search(r"\[reason=(.*)\]$", message)
            return f"{error.get_dbus_name().rpartition('.')[2]} {reason[1] if reason else ''}".strip(), message
        return (result[-1]["error"] or "ok", result[-1]["text"]) if operation.method == "Check" else ("ok", "")

    def active_services(self) -> set[str]:
        services = self.call("org.freedesktop.DBus.Properties", "Get", "org.xcapd.Xcap1.Line", "Services")
        return {str(name) for name, state in services.items() if state == "active"}


def summary(outcome: str, active: set[str]) -> str:
    """A rule is listed under its own name or its group's, by how its id looks, so rules are not compared."""
    services = sorted(name for name in active if name and not name.startswith("rule/"))
    return outcome + (f" (active: {', '.join(services)})" if outcome == "ok" and services else "")


def replay(path: str) -> bool:
    configuration, operations = recording.read(path)
    player = Player(configuration, operations)
    agree, last = True, -1
    for operation in operations:
        title = " ".join([f"{operation.number}:", operation.method, *operation.values("argument")])
        if obstacle := operation.obstacle():
            print(ascii(f"{title}: recorded {operation.outcome}; not replayed, since {obstacle}")[1:-1])
            continue
        if operation.number != last + 1 or player.card_for(operation) != player.card_keys:
            player.restore_state(operation)
        last = operation.number
        outcome, message = player.play(operation)
        was = operation.outcome.split()[0] if operation.method == "Check" else operation.outcome
        has_read = bool(operation.exchanges)
        recorded = summary(was, set(operation.value("active").split(", ")) if has_read else set())
        now = summary(outcome, player.active_services() if has_read else set())
        lines = [f"{title}: recorded {recorded}, now {now}"]
        if recorded != now:
            agree = False
            lines += [f"    DIFFERS: {message}", *(f"    not in the report: {each}" for each in player.script.strays[:5])]
        print(*(ascii(line)[1:-1] for line in lines), sep="\n", flush=True)
    player.stop_daemon()
    if not operations:
        print("The report has no operation.")
    return agree


if __name__ == "__main__":
    try:
        sys.exit(0 if replay(sys.argv[1]) else 1)
    except (UnusableReport, ValueError, NameError, subprocess.CalledProcessError) as unusable:
        damaged = "" if isinstance(unusable, UnusableReport) else "the report is damaged: "
        print(f"scripts/replay: {damaged}{ascii(str(unusable))[1:-1]}", file=sys.stderr)
        sys.exit(2)
