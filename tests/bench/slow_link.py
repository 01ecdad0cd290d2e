"""Delays the packets of the rig's operator, DNS and handshakes included. Not every kernel has netem.

usage: rig operator python3 slow_link.py MILLISECONDS
"""

import fcntl
import os
import queue
import struct
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from lab import run


def delay_packets(seconds: float, rewrite: Callable[[bytes], bytes | None]) -> None:
    """Makes the TUN device `slow`, which hands each packet back late, as `rewrite` returns it. None drops it."""
    tunsetiff, tun_without_header = 0x400454CA, 0x1001
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, tunsetiff, struct.pack("16sH22x", b"slow", tun_without_header))
    under_way: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()

    def take() -> None:
        while packet := os.read(device, 2048):
            if rewritten := rewrite(packet):
                under_way.put((time.monotonic() + seconds, rewritten))

    def deliver() -> None:
        while True:
            due, packet = under_way.get()
            time.sleep(max(0, due - time.monotonic()))
            os.write(device, packet)

    for job in (take, deliver):
        threading.Thread(target=job, daemon=True).start()


def delay_operator(round_trip_ms: int) -> None:
    """What the operator sends to the device takes a detour through `slow`, which lasts a whole round trip."""
    delay_packets(round_trip_ms / 1000, lambda packet: packet)
    for key, value in {"ip_forward": 1, "conf/slow/accept_local": 1, "conf/slow/rp_filter": 0, "conf/all/rp_filter": 0,
                       "conf/core/rp_filter": 0}.items():
        Path("/proc/sys/net/ipv4", key).write_text(str(value))
    run("ip", "-batch", "-", stdin=b"link set slow up\nroute add default dev slow table 7\nrule add iif lo to 10.64.0.0/15 table 7\n")


if __name__ == "__main__":
    delay_operator(int(sys.argv[1]))
    print("ready", flush=True)
    threading.Event().wait()
