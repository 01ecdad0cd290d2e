"""The card behind the fake modems: xcapsim's, reached through its AT port."""

import os
import re
import tty


class AtCard:
    """With channels that are numbered as on the card, and 61xx left to the caller."""

    def __init__(self, port: str) -> None:
        self.port = os.open(port, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self.port)

    def transmit(self, apdu: bytes) -> bytes:
        os.write(self.port, f'AT+CSIM={2 * len(apdu)},"{apdu.hex().upper()}"\r'.encode())
        reply = b""
        while not re.search(rb"(OK|ERROR.*)\r\n$", reply):
            reply += os.read(self.port, 4096)
        return bytes.fromhex(re.findall(r'\+CSIM: \d+,"(\w+)"', reply.decode())[0])

    def open(self, aid: bytes) -> int | None:
        channel = self.transmit(bytes.fromhex("0070000001"))[0]
        if self.transmit(bytes([channel, 0xA4, 4, 4, len(aid)]) + aid)[-2] in (0x61, 0x90):
            return channel
        self.close(channel)
        return None

    def close(self, channel: int) -> None:
        self.transmit(bytes([0, 0x70, 0x80, channel, 0]))
