"""A report, as `xcapsim read-report` gives it, in the terms of a replay."""

import dataclasses
import json
import subprocess
from typing import Any
from urllib.parse import urlsplit


class UnusableReport(Exception):
    pass


@dataclasses.dataclass
class Exchange:
    method: str
    origin: tuple[str, str, int]  # scheme, host, port
    target: str
    authorization: str
    status: int = 0
    headers: list[list[str]] = dataclasses.field(default_factory=list)
    body: bytes = b""
    failure: str = ""  # the name of the error, where no usable reply came
    wrong_proof: bool = False

    @property
    def is_for_bsf(self) -> bool:
        return self.method == "GET" and "/users/" not in self.target


def origin_of(url: str) -> tuple[str, str, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)


def body_of(event: dict[str, Any]) -> bytes:
    flags = event.get("flags", "").split()
    encoding = next((flag for flag in flags if flag.startswith("utf-")), "utf-8")
    return ("\ufeff" * ("bom" in flags) + event.get("body", "")).encode(encoding)


class Operation:
    def __init__(self, section: dict[str, Any]) -> None:
        self.number = int(section["title"].split()[1])
        self.fields: list[list[str]] = section["fields"]
        self.method, self.outcome = self.values("call")[0], self.values("outcome")[0]
        self.body = ""
        self.exchanges: list[Exchange] = []
        self.card_answers: list[str] = []
        for event in section["events"]:
            self.take(event)
        if "did not prove itself" in self.value("message") and self.exchanges:
            self.exchanges[-1].wrong_proof = True

    def values(self, key: str) -> list[str]:
        return [value for name, value in self.fields if name == key]

    def value(self, key: str) -> str:
        return next(iter(self.values(key)), "")

    def take(self, event: dict[str, Any]) -> None:
        layer, text = event["layer"], event["text"]
        if layer == "input":
            self.body = event.get("body", "")
        elif text.startswith("the bearer is up"):
            self.exchanges, self.card_answers = [], []  # a replay has one route, which is the last bearer's
        elif layer == "gba" and text.startswith(("the card accepts", "the card asks")):
            self.card_answers.append(text.split()[2])
        elif layer == "http" and text.startswith("> "):
            _, method, url = text.split(" ", 2)
            target = "/" + url.split("/", 3)[3]
            self.exchanges.append(Exchange(method, origin_of(url), target, dict(event["headers"]).get("Authorization", "")))
        elif layer == "http" and text.startswith(("< ", "! ")):
            _, result, origin = text.split(" ")[:3]
            waiting = [each for each in self.exchanges if each.origin == origin_of(origin) and not (each.status or each.failure)]
            if waiting and text.startswith("!"):
                waiting[-1].failure = result
            elif waiting:
                waiting[-1].status, waiting[-1].headers, waiting[-1].body = int(result), event["headers"], body_of(event)

    def obstacle(self) -> str:
        """Why it cannot be replayed, if so."""
        if self.values("left out"):
            return "its record is not whole"
        if self.values("lost"):
            return "the bearer or the modem was lost"
        if not self.values("active") or self.outcome == "SimError":
            return "the card has failed, and only the server's side is played"
        return ""


def read(path: str) -> tuple[dict[str, str], list[Operation]]:
    """The configuration, and the operations."""
    reader = subprocess.run(["xcapsim", "read-report", path], capture_output=True, text=True)
    if reader.returncode != 0:
        raise UnusableReport(reader.stderr.strip().removeprefix("xcapsim: "))
    sections = json.loads(reader.stdout)
    configuration = dict(pair for each in sections if each["title"] == "configuration" for pair in each["fields"])
    operations = []
    for section in sections:
        try:
            operations += [Operation(section)] if section["title"].startswith("operation") else []
        except (IndexError, LookupError, ValueError):
            raise UnusableReport(f"the report is damaged: a line of [{section['title']!a}] is missing or garbled") from None
    return configuration, operations
