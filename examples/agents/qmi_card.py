#!/usr/bin/python3
"""Lends xcapd the card of a QMI modem, through qmicli (libqmi 1.36 or later). It has met no real modem."""

import re

import agent

KEEP_CLIENT = "--client-no-release-cid"


def find(pattern: str, output: str) -> str:
    found = re.search(pattern, output)
    if found is None:
        raise agent.Failure("qmicli printed no result")
    return found[1]


class QmiModem:
    """Some modems tie a channel to the QMI client that opened it, so one client is kept for the channel's life."""

    def __init__(self, device: str, slot: int) -> None:
        self.device = device
        self.slot = slot
        self.client: list[str] = []

    def qmicli(self, *arguments: str) -> str:
        # The proxy shares the device with ModemManager.
        return agent.run("qmicli", "--device-open-proxy", f"--device={self.device}", *self.client, *arguments)

    def open(self, aid: bytes) -> int:
        self.client = []
        self.client = ["--client-cid=" + find(r"CID: '(\d+)'", self.qmicli(KEEP_CLIENT, "--uim-noop"))]
        try:
            output = self.qmicli(KEEP_CLIENT, f"--uim-open-logical-channel={self.slot},{aid.hex()}")
        except agent.Failure:
            self.qmicli("--uim-noop")  # releases the client
            raise
        return int(find(r"successfully completed: (\d+)", output))

    def transmit(self, channel: int, apdu: bytes) -> bytes:
        output = self.qmicli(KEEP_CLIENT, f"--uim-send-apdu={self.slot},{channel},{apdu.hex()}")
        return bytes.fromhex(find(r"successfully completed: ([0-9A-Fa-f:]+)", output).replace(":", ""))

    def close(self, channel: int) -> None:
        self.qmicli(f"--uim-close-logical-channel={self.slot},{channel}")


def main() -> None:
    parser = agent.options(__doc__, "org.example.XcapAgent.Card")
    parser.add_argument("device", help="such as /dev/cdc-wdm0")
    parser.add_argument("--slot", type=int, default=1, help="the card's slot (default: %(default)s)")
    arguments = parser.parse_args()
    card = agent.SimAgent(QmiModem(arguments.device, arguments.slot))
    agent.serve(agent.connect(arguments), arguments, card, card.Close)


if __name__ == "__main__":
    main()
