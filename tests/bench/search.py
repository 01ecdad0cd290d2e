"""The search for the servers, over a link with 100 ms a round trip, on which every other port drops packets."""

import socket
import time

from lab import Lab, row, run
from slow_link import delay_packets

DOMAIN = "mnc001.mcc001.pub.3gppnetwork.org"
# Servers listen on NEAR addresses, and are reached as the FAR address with the same last number.
NEAR, FAR = "192.0.2", "198.51.100"
XCAP, BSF = (2, 8443), (3, 10080)
ONE_WAY = 0.05


def slow_link() -> None:
    """A TUN device that sends each packet back late, with the two prefixes swapped, which keeps its checksums."""

    def swap(packet: bytes) -> bytes | None:
        is_syn = packet[9] == socket.IPPROTO_TCP and packet[33] == 2
        if packet[0] == 0x45 and (not is_syn or (packet[19], int.from_bytes(packet[22:24], "big")) in (XCAP, BSF)):
            return packet[:12] + packet[16:19] + packet[15:16] + packet[12:15] + packet[19:]
        return None

    delay_packets(ONE_WAY, swap)
    addresses = "".join(f"address add {NEAR}.{host}/32 dev slow\n" for host in (1, XCAP[0], BSF[0], 53))
    run("ip", "-batch", "-", stdin=f"{addresses}link set slow up\nroute add {FAR}.0/24 dev slow src {NEAR}.1\n".encode())


def search() -> None:
    slow_link()
    with Lab() as lab:
        certificate, key = str(lab.folder / "certificate"), str(lab.folder / "key")
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=lab",
            "-addext", f"subjectAltName=DNS:xcap.ims.{DOMAIN}", "-keyout", key, "-out", certificate, quiet=True)
        lab.start("started", "dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--local=/#/",
                  f"--host-record=xcap.ims.{DOMAIN},{FAR}.{XCAP[0]}", f"--host-record=bsf.{DOMAIN},{FAR}.4",
                  f"--host-record=bsf.ims.{DOMAIN},{FAR}.{BSF[0]}")
        network = lab.network("--listen", "%s.%d:%d" % (NEAR, *XCAP), "--bsf-listen", "%s.%d:%d" % (NEAR, *BSF), "--root", "/Service",
                              "--quirk", "challenge-everywhere", "--tls", "xcap", "--tls-cert", certificate, "--tls-key", key)[0]
        keys = lab.modem("--usim-only")[1] | {"dns": f"{FAR}.53", "ca-file": certificate}
        daemon = lab.daemon(keys)
        start = time.perf_counter()
        run("xcapctl", "status", "cfu")
        taken = time.perf_counter() - start
        row("The last place on both lists, at 100 ms, with every other port dropping packets", f"{taken:.1f} s", "8 s at most", taken <= 8)

        daemon.process.terminate()
        daemon.process.wait()
        lab.daemon(keys)
        network.events("request")
        run("xcapctl", "activate", "cfu", "+15555550100")
        requests = len(network.events("request"))
        row("Requests: first change there after a restart", str(requests), "6", requests == 6)
