"""The guest of scripts/test-vm as a device: a USB modem under ModemManager and NetworkManager, and its operator.

Each APN ends in a network namespace of its own, with a name server and the operator's servers. Only one of the name
servers at a time knows those.
"""

import functools
import json
import os
import socket
import struct
import subprocess
import threading
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
PATIENCE = 60
NUMBER = "+15555550100"
DOMAIN = "mnc001.mcc001.pub.3gppnetwork.org"
INTERNET_HOST = "203.0.113.1"
APNS = ("internet", "xcap", "hos")  # the last has only IPv6


def sh(command: str, check: bool = True) -> str:
    done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if check and done.returncode != 0:
        raise AssertionError(f"`{command}` has failed: {done.stdout}")
    return done.stdout.strip()


def until(what: str, check: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (result := check()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}\n" + sh("journalctl --no-pager -o short-monotonic -n 60"))
        time.sleep(0.1)
    return result


class Simulator:
    def __init__(self, command: str) -> None:
        self.process = subprocess.Popen(
            f"exec {command} --json --control", shell=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.log: list[dict[str, Any]] = []
        self.news = threading.Condition()
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()
        self.ready = self.await_event("ready")

    def read(self) -> None:
        for line in self.process.stdout or ():
            with self.news:
                self.log.append(json.loads(line))
                self.news.notify_all()

    def events(self, kind: str, text: str = "") -> list[dict[str, Any]]:
        return [event for event in self.log if event["event"] == kind and text in json.dumps(event)]

    def await_event(self, kind: str, text: str = "") -> dict[str, Any]:
        with self.news:
            if not self.news.wait_for(lambda: self.events(kind, text), PATIENCE):
                raise AssertionError(f"no event {kind} {text}: {self.log[-20:]}")
            return self.events(kind, text)[0]

    def command(self, line: str) -> dict[str, Any]:
        print(line, file=self.process.stdin, flush=True)
        reply = self.await_event("reply")
        self.log.remove(reply)
        if not reply["ok"]:
            raise AssertionError(f"xcapsim has refused '{line}': {reply}")
        return reply

    def stop(self) -> None:
        with self.process:
            self.process.terminate()
            self.reader.join()


class Pinger:
    """Pings a host of the Internet over the main routing table, ten times a second."""

    INTERVAL = 0.1

    def __init__(self) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
        self.socket.setblocking(False)
        self.sent: list[float] = []
        self.answered: set[int] = set()
        self.running = True
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def run(self) -> None:
        while self.running:
            number = len(self.sent)
            self.sent.append(time.monotonic())
            try:
                self.socket.sendto(struct.pack("!BBHHH", 8, 0, 0xF7FF - number, 0, number), (INTERNET_HOST, 0))
                while reply := self.socket.recv(64):
                    if reply[20] == 0:
                        self.answered.add(int.from_bytes(reply[26:28]))
            except OSError:
                time.sleep(self.INTERVAL)  # nothing more has come, or there is no route

    def await_answer(self) -> None:
        first = len(self.sent)
        until("an answer from the Internet", lambda: max(self.answered, default=-1) >= first)

    def stop(self) -> float:
        """For how many seconds pings went unanswered, after the first answer."""
        self.await_answer()
        self.running = False
        self.thread.join()
        self.socket.close()
        lost = set(range(min(self.answered), max(self.answered))) - self.answered
        return sum(self.sent[number + 1] - self.sent[number] for number in lost)


class Device:
    def __init__(self) -> None:
        sh("modprobe vhci-hcd; mkdir -p /run/names")
        self.modem = Simulator("xcapsim card --usb --apn xcap --apn hos,ip=ipv6")
        self.servers = {apn: self.make_network(apn) for apn in APNS}
        sh(f"ip -n internet address add {INTERNET_HOST} dev lo")
        sh("nmcli connection add type gsm con-name data apn internet ipv6.method disabled")
        self.await_data()
        self.rules = sh("ip rule; ip -6 rule")

    @staticmethod
    def make_network(apn: str) -> Simulator:
        net = 64 if apn == "internet" else 65
        sh(f"""set -e; ip netns add {apn}; ip link set apn-{apn} netns {apn} up; touch /run/names/{apn}
            ip -n {apn} -batch - <<END
link set lo up
address add 10.{net}.0.1/24 dev apn-{apn}
address add 2001:db8:{net}::1/64 dev apn-{apn} nodad
address add 198.51.100.1 dev lo
address add 198.51.100.53 dev lo
address add 2001:db8:1::1 dev lo
address add 2001:db8:1::53 dev lo
END
            ip netns exec {apn} dnsmasq --conf-file=/dev/null --no-resolv --no-hosts --local=/#/ --bind-interfaces \
                --listen-address=198.51.100.53,2001:db8:1::53 --addn-hosts=/run/names/{apn} --pid-file=/run/{apn}.pid""")
        address = "[2001:db8:1::1]:80" if apn == "hos" else "198.51.100.1:80"
        return Simulator(f"ip netns exec {apn} xcapsim serve --listen {address} --bsf-listen {address}")

    def serve_on(self, chosen: str) -> Simulator:
        for apn in APNS:
            address = "2001:db8:1::1" if apn == "hos" else "198.51.100.1"
            names = f"{address} xcap.ims.{DOMAIN} bsf.{DOMAIN} bsf.ims.{DOMAIN}\n"
            Path(f"/run/names/{apn}").write_text(names if apn == chosen else "")
            os.kill(int(Path(f"/run/{apn}.pid").read_text()), 1)
        return self.servers[chosen]

    @staticmethod
    def await_data() -> None:
        until("mobile data", lambda: sh("nmcli -g GENERAL.STATE connection show data") == "activated")

    def sessions(self) -> list[str]:
        return sorted(session["apn"] for session in self.modem.command("state")["sessions"])

    def leftovers(self) -> str:
        found = sh("ip -brief link | grep -E '^xcap'; ls /run/xcap-modemd | grep -E '^(link|bearer|session|pause)-'", False)
        found += "".join(sh("ip rule; ip -6 rule").split(self.rules))
        found += sh("ip address | grep -E '10.65.0.2|2001:db8:65'", False)
        state = self.modem.command("state")
        others = [session for session in state["sessions"] if session["apn"] != "internet"]
        return found + (f" {state}" if others or state["open-channels"] else "")


@functools.cache
def device() -> Device:
    return Device()


class Scenario(unittest.TestCase):
    """It starts with mobile data on and xcapd knowing nothing. Afterwards nothing is left, and Internet data works."""

    calls = 0

    def setUp(self) -> None:
        self.device = device()
        self.modem = self.device.modem
        for simulator in self.modem, *self.device.servers.values():
            simulator.command("clear")
            simulator.log.clear()
        sh("systemctl reset-failed; rm -rf /var/lib/xcapd/*")
        self.server = self.device.serve_on("xcap")
        self.data_is_on = True
        self.pinger = Pinger()
        self.pinger.await_answer()

    def tearDown(self) -> None:
        self.modem.command("release")
        self.modem.command("clear")
        self.end_calls()
        if not self.data_is_on:
            self.assertEqual(self.device.sessions(), [])
            sh("nmcli connection up data")
        down = self.pinger.stop()
        print(f"Internet data was down for {down:.1f} s" if self.data_is_on else "data was off", end=" ... ")
        # Those of a session that has just ended reach nobody.
        self.assertEqual([packet for packet in self.modem.events("stray-packet") if packet["apn"]], [])
        self.assertEqual(sh("nmcli -g GENERAL.AUTOCONNECT device show cdc-wdm0"), "yes")
        self.assertEqual(sh("busctl get-property org.freedesktop.NetworkManager /org/freedesktop/NetworkManager "
                            "org.freedesktop.NetworkManager Checkpoints"), "ao 0")

    def end_calls(self) -> None:
        """A bearer is otherwise kept for 30 idle seconds."""
        sh("systemctl stop xcapd")
        try:
            until("the clean-up", lambda: not self.device.leftovers())
        except AssertionError as error:
            raise AssertionError(f"{self.device.leftovers()}: {error}") from None

    def switch_data_off(self) -> None:
        sh("nmcli connection down data")
        self.data_is_on = False
        until("the end of its session", lambda: not self.device.sessions())

    def start_change(self, options: str = "", timeout: int = 100) -> subprocess.Popen[str]:
        Scenario.calls += 1
        self.number = f"{NUMBER[:-2]}{Scenario.calls % 100:02}"
        command = f"exec xcapctl --json --timeout {timeout} {options} activate cfu {self.number}"
        return subprocess.Popen(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)

    @staticmethod
    def error_of(call: subprocess.Popen[str]) -> dict[str, str]:
        """Sooner than the call's timeout would end it."""
        return json.loads(call.communicate(timeout=40)[0]).get("error", {})

    def assert_changed(self, call: subprocess.Popen[str]) -> None:
        self.assertEqual(self.error_of(call), {})
        self.assertIn(f"<target>tel:{self.number}</target>", self.server.command("get")["document"])

    def change(self, options: str = "") -> None:
        self.assert_changed(self.start_change(options))

    def assert_data_untouched(self) -> None:
        self.assertEqual(self.modem.events("disconnect", "internet"), [])
        self.pinger.await_answer()
        numbers = set(self.pinger.answered)
        self.assertEqual(len(numbers), max(numbers) - min(numbers) + 1, "pings were lost")
