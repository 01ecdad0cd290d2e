#!/usr/bin/python3
"""Lends xcapd the card of an MBIM modem, through mbimcli (libmbim 1.26 or later). It has met no real modem."""

import re

import agent


def field(output: str, name: str) -> str:
    found = re.search(rf"^\s*{name}: *(.*)$", output, re.MULTILINE)
    if found is None:
        raise agent.Failure(f"mbimcli printed no {name}")
    return found[1]


def status_word(output: str) -> bytes:
    """mbimcli prints the field, which starts with SW1 and SW2, as a little-endian number."""
    return int(field(output, "status")).to_bytes(4, "little")[:2]


class MbimModem:
    def __init__(self, device: str) -> None:
        self.device = device

    def mbimcli(self, action: str) -> str:
        # The proxy shares the device with ModemManager.
        return agent.run("mbimcli", "--device-open-proxy", f"--device={self.device}", f"--ms-set-uicc-{action}")

    def open(self, aid: bytes) -> int:
        output = self.mbimcli(f"open-channel=application-id={aid.hex()},selectp2arg=4,channel-group=1")
        channel = int(field(output, "channel"))
        if channel == 0:
            raise agent.Failure(f"the card answered {status_word(output).hex()}")
        return channel

    def transmit(self, channel: int, apdu: bytes) -> bytes:
        output = self.mbimcli(
            f"apdu=channel={channel},secure-message=none,classbyte-type=inter-industry,command={apdu.hex()}"
        )
        data = field(output, "response").replace("(null)", "").replace(":", "")
        return bytes.fromhex(data) + status_word(output)

    def close(self, channel: int) -> None:
        self.mbimcli(f"close-channel=channel={channel},channel-group=1")


def main() -> None:
    parser = agent.options(__doc__, "org.example.XcapAgent.Card")
    parser.add_argument("device", help="such as /dev/cdc-wdm0")
    arguments = parser.parse_args()
    card = agent.SimAgent(MbimModem(arguments.device))
    agent.serve(agent.connect(arguments), arguments, card, card.Close)


if __name__ == "__main__":
    main()
