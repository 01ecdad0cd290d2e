"""The scenes of scripts/screenshots."""

import argparse
import contextlib
import datetime
from collections.abc import Callable, Iterator
from pathlib import Path

from person import BUTTON, SWITCH, Person
from stage import Desktop, Phone, run

SIZES = {"narrow": (360, 720), "wide": (900, 640)}
NUMBER = "+15555550100"

# A scene yields a name whenever there is something to photograph.
Scene = Callable[[Person, Desktop], Iterator[str]]


def activate(*words: str) -> None:
    run("xcapctl", "--line", "sim1", "activate", *words)


def close(person: Person, page: str) -> None:
    person.press("Escape")
    person.at(page)


def forwarding(person: Person, _: Desktop) -> Iterator[str]:
    end = f"{datetime.date.today() + datetime.timedelta(days=6)} 08:00"
    with Phone(sims=2) as phone:
        person.sees_row("Call Waiting", on=False)
        yield "home-all-off"
        activate("cw")
        activate("oip")
        activate("cfnr", "voicemail", "--timer", "25")
        activate("cfu", NUMBER, "--end", end)
        activate("cfnr", "+15555550123", "--end", end)
        person.sees("All calls go to")
        yield "home"
        person.open("Call Forwarding")
        person.sees("then to Voicemail")
        yield "forwarding"
        person.open("When Unanswered")
        yield "forwarding-editor-until"
        person.fill("Time", "25:00")
        yield "bad-time"
        close(person, "Call Forwarding")
        person.open("When Not Registered")
        yield "forwarding-editor"
        close(person, "Call Forwarding")
        with phone.network.program.paused():
            person.click(SWITCH, "All Calls")
            person.sees("Waiting for the network")
            yield "waiting"
        person.sees_row("All Calls", on=False)
        phone.load_marked_up_rules()
        activate("cfb", NUMBER, "--rule", "family", "--caller", "+15555550177", "--end", end)
        activate("cfb", f"sip:{'long' * 30}@example.net", "--rule", "long" * 10, "--anonymous")
        person.scroll_to(SWITCH, "long" * 10)
        yield "other-rules"
        person.click(SWITCH, "When Busy")
        person.fill("Phone Number", NUMBER)
        person.click(BUTTON, "Save")
        person.find(BUTTON, "Read Note")
        yield "toast"


def barring(person: Person, _: Desktop) -> Iterator[str]:
    with Phone() as phone:
        person.open("Call Barring")
        person.open("All but Listed Numbers")
        yield "list-off"
        close(person, "Call Barring")
        activate("icb-from", "+15555550166", "+15555550167", "sip:sales@example.net")
        person.sees("3 numbers")
        yield "barring"
        person.open("Listed Numbers")
        yield "list"
        run("xcapctl", "deactivate", "icb-from")
        person.sees("It is off now")
        yield "list-off-long"
        close(person, "Call Barring")
        phone.network.command("quirk barring-password")
        person.click(SWITCH, "International Calls")
        person.at("Barring Password")
        yield "password"
        person.fill("Password", "1111", hidden=True)
        person.press("Return")
        person.at("Wrong Password")
        yield "password-wrong"
        for failures, title in (2, "Wrong Password"), (3, "Nothing Was Changed"):
            person.fill("Password", "1111", hidden=True)
            person.press("Return")
            person.wait("the try", lambda n=failures: phone.network.command("state")["password-failures"] == n)
            person.at(title)
        yield "password-locked"
        close(person, "Call Barring")
        person.open("Change Barring Password")
        person.fill("New Password", "2846", hidden=True)
        person.fill("Repeat Password", "2847", hidden=True)
        yield "password-change"
        close(person, "Call Barring")


def codes(person: Person, _: Desktop) -> Iterator[str]:
    with Phone():
        for code, title, name in (
            (f"**004*{NUMBER}#", "Code Accepted", "code"),
            ("*100#", "Code Failed", "code-for-the-dialler"),
            ("hello", "Code Failed", "code-malformed"),
        ):
            person.fill("Service Code", code)
            person.press("Return")
            person.at(title)
            yield name
            close(person, "Call Settings")


def failed_changes(person: Person, _: Desktop) -> Iterator[str]:
    with Phone() as phone:
        person.sees_row("Call Waiting", on=False)
        phone.lose_confirmation()
        person.click(SWITCH, "Show Who Is Calling")
        person.at("Change Not Confirmed")
        yield "unconfirmed"
        close(person, "Call Settings")
        for switch, name in (("quirk conflicts=99", "conflict"), ("fault phrase=<b>Not</b> on your plan", "refused")):
            phone.network.command("clear")
            phone.network.command(switch)
            person.click(SWITCH, "Call Waiting")
            person.at("Nothing Was Changed")
            yield name
            person.click(BUTTON, "Details")
            person.sees("✓ card")
            yield name + "-details"
            close(person, "Call Settings")
        phone.network.command("clear")
        person.open("Call Forwarding")
        person.open("When Busy")
        person.fill("Phone Number", NUMBER)
        activate("cfb", "+15555550123")
        person.press("Return")
        person.at("Nothing Was Changed")
        yield "outdated"
        close(person, "Call Forwarding")
        person.open("When Busy")
        person.fill("Phone Number", "call mum")
        person.sees("This is not a phone number")
        yield "bad-number"


def problems(person: Person, desktop: Desktop) -> Iterator[str]:
    person.sees("Service Not Running")
    yield "no-daemon"
    with Phone(sims=0):
        person.sees("No Modem")
        yield "no-modem"
    with Phone(card="pin"):
        person.sees("SIM Card Locked")
        yield "card-locked"
    with Phone(keys="timeout = 3") as phone:
        person.sees_row("Call Waiting")
        with phone.network.program.paused():
            person.press("F5")
            person.sees("No Answer")
            yield "timeout"
    with Phone() as phone:
        person.sees_row("Call Waiting")
        for fault, title, name in (
            ("status=403", "Not Available", "forbidden"),
            ("portal", "Unexpected Answer", "bad-response"),
            ("status=404", "Not Available", "not-provisioned"),
            ("naf-wrong-rspauth", "SIM Not Accepted", "auth-failed"),
        ):
            phone.network.command("clear")
            phone.network.command("fault " + fault)
            person.press("F5")
            person.sees(title)
            yield name
        phone.network.command("clear")
        with desktop.denying("QueryAll"):
            person.press("F5")
            person.sees("Not Allowed")
            yield "access-denied"
        with phone.network.program.paused():
            person.press("F5")
            person.sees("Asking the Network")
            yield "loading"
        person.sees_row("Call Waiting")
        phone.cards[0].command("remove")
        person.press("F5")
        person.sees("No SIM Card")
        yield "no-card"
        phone.cards[0].command("insert")
        phone.network.program.stop()
        person.press("F5")
        person.sees("No Connection")
        yield "no-network"
        person.click(BUTTON, "Details")
        person.sees("✗ connect")
        yield "no-network-details"


SCENES: dict[str, Scene] = {each.__name__: each for each in (forwarding, barring, codes, failed_changes, problems)}


def photograph(desktop: Desktop, scene: Scene, style: str, folder: Path) -> None:
    with Person(SIZES["narrow"], style == "dark") as person, contextlib.closing(scene(person, desktop)) as names:
        person.at("Call Settings")
        for name in names:
            for width, size in SIZES.items():
                person.resize(size)
                person.photograph(folder / f"{name}.{width}.{style}.png")
            person.resize(SIZES["narrow"])
            print(name, style, flush=True)
        for complaint in person.complaints():
            print(complaint)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/screenshots")
    parser.add_argument("--style", choices=["light", "dark"], action="append")
    parser.add_argument("--scene", choices=SCENES, action="append")
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with Desktop() as desktop:
        for style in arguments.style or ["light", "dark"]:
            for scene in arguments.scene or SCENES:
                photograph(desktop, SCENES[scene], style, arguments.folder)


if __name__ == "__main__":
    main()
