#!/usr/bin/python3
"""usage: mbim_device.py AT-PORT. An MBIM 1.0 function with Microsoft's low-level UICC access. It prints its pty."""

import os
import struct
import sys
import tty
import uuid

from at_card import AtCard

UICC = uuid.UUID("c2f6588e-f037-4bc9-8665-f4d44bd09367").bytes
COMMAND, DONE = 3, 0x80000000
OPEN_CHANNEL, CLOSE_CHANNEL, APDU = 2, 3, 4
NO_DEVICE_SUPPORT, SELECT_FAILED = 9, 0x87430002
OK = b"\x90\x00\x00\x00"


def answer(card: AtCard, cid: int, buffer: bytes) -> tuple[int, bytes]:
    """Sizes come before offsets in this service."""
    if cid == OPEN_CHANNEL:
        size, offset = struct.unpack_from("<2I", buffer)
        opened = card.open(buffer[offset : offset + size])
        return (0, OK + struct.pack("<3I", opened, 0, 0)) if opened else (SELECT_FAILED, b"")
    if cid == CLOSE_CHANNEL:
        card.close(struct.unpack_from("<I", buffer)[0])
        return 0, OK
    if cid == APDU:
        channel, _, _, size, offset = struct.unpack_from("<5I", buffer)
        response = card.transmit(bytes([channel]) + buffer[offset + 1 : offset + size])
        if response[-2] == 0x61:
            response = card.transmit(bytes([channel, 0xC0, 0, 0, response[-1]]))
        data = response[:-2]
        return 0, response[-2:] + struct.pack("<H2I", 0, len(data), 12 if data else 0) + data + bytes(-len(data) % 4)
    return NO_DEVICE_SUPPORT, b""


def main() -> None:
    card = AtCard(sys.argv[1])
    master, slave = os.openpty()
    tty.setraw(slave)
    print(os.ttyname(slave), flush=True)
    with open(master, "rb") as host:
        while True:
            kind, length, transaction = struct.unpack("<3I", host.read(12))
            body = host.read(length - 12)
            reply = struct.pack("<I", 0)
            if kind == COMMAND:
                service, cid = struct.unpack_from("<16sI", body, 8)
                status, buffer = answer(card, cid if service == UICC else 0, body[36:])
                reply = struct.pack("<2I16s3I", 1, 0, service, cid, status, len(buffer)) + buffer
            os.write(master, struct.pack("<3I", kind | DONE, 12 + len(reply), transaction) + reply)


if __name__ == "__main__":
    main()
