"""Uses the app as a person does: reads the screen through AT-SPI, and moves the pointer and types through X."""

import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import gi

gi.require_version("Atspi", "2.0")
from gi.repository import Atspi, GLib

from stage import PATIENCE, Programs, run, until

T = TypeVar("T")
State = Atspi.StateType
SWITCH = ("check box", "switch")
BUTTON = ("push button", "button", "toggle button")
ENTRY = ("text", "password text", "spin button")
ROW = ("list item",)


@dataclass
class Control:
    node: Atspi.Accessible
    role: str
    name: str
    children: list["Control"]

    def walk(self) -> Iterator["Control"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def has(self, state: State) -> bool:
        return bool(self.node.get_state_set().contains(state))

    def text(self) -> str:
        return str(Atspi.Text.get_text(self.node, 0, self.node.get_character_count()))

    def labels(self) -> list[str]:
        return [control.name for control in self.walk() if control.role == "label"]

    def switches(self) -> list[bool]:
        return [control.has(State.CHECKED) for control in self.walk() if control.role in SWITCH]

    def is_called(self, name: str) -> bool:
        """GTK 4.8 names a button with a mnemonic "_Save Save", and GTK 4.18 names a drop-down after its choice."""
        return self.name == name or (self.role in (*BUTTON, "combo box") and self.labels() == [name])

    def outline(self) -> str:
        return "\n".join(f"{each.role}: {each.name}" for each in self.walk() if each.name)


def centre(node: Atspi.Accessible) -> tuple[int, int]:
    box = node.get_extents(Atspi.CoordType.WINDOW)
    return box.x + box.width // 2, box.y + box.height // 2


def read(node: Atspi.Accessible) -> Control:
    """What is laid out of a widget. A page of a stack is no widget, and has no size of its own."""
    children = [child for n in range(node.get_child_count()) if (child := node.get_child_at_index(n))]
    shown = [
        child
        for child in children
        if "Component" not in child.get_interfaces() or child.get_extents(Atspi.CoordType.WINDOW).height > 0
    ]
    return Control(node, node.get_role_name(), node.get_name(), [read(child) for child in shown])


class Person(Programs):
    """Starts the app. Each method waits until the screen allows what it is to do."""

    def __init__(self, size: tuple[int, int] = (360, 720), dark: bool = False) -> None:
        super().__init__()
        Atspi.set_timeout(PATIENCE * 1000, PATIENCE * 1000)
        self.app = self.start("env", f"ADW_DEBUG_COLOR_SCHEME=prefer-{'dark' if dark else 'light'}", "xcap-settings")
        self.root: Atspi.Accessible | None = None
        self.size = size
        self.main = self.wait("the window", lambda: self.x_window(self.front().get_name()))
        self.resize(size)

    def front(self) -> Atspi.Accessible:
        """The newest window."""
        self.app.lines()
        if not self.root:
            desktop = Atspi.get_desktop(0)
            apps = map(desktop.get_child_at_index, reversed(range(desktop.get_child_count())))
            self.root = next((app for app in apps if app and app.get_process_id() == self.app.process.pid), None)
        window = self.root and self.root.get_child_at_index(self.root.get_child_count() - 1)
        if not window:
            raise GLib.Error("the app has no window")
        return window

    def x_window(self, title: str) -> str:
        search = ["xdotool", "search", "--onlyvisible", "--name", f"^{title}$"]
        return subprocess.run(search, stdout=subprocess.PIPE, text=True, check=False).stdout.strip().split("\n")[-1]

    def screen(self) -> Control:
        return read(self.front())

    def wait(self, what: str, check: Callable[[], T | None]) -> T:
        def attempt() -> T | None:
            try:
                return check()
            except GLib.Error:  # a widget has gone while it was being read
                return None

        try:
            return until(what, attempt)
        except TimeoutError as error:
            raise AssertionError(f"{error}. The screen has:\n{self.screen().outline()}") from None

    def resize(self, size: tuple[int, int]) -> None:
        self.size = size
        run("xdotool", "windowsize", self.main, *size)
        window = self.root.get_child_at_index(0)
        self.wait(f"a window of {size}", lambda: centre(window) == (size[0] // 2, size[1] // 2))

    def at(self, title: str) -> None:
        """Waits for this page or dialog, and gives it the keyboard, as a window manager would."""
        window = self.wait(f"the page '{title}'", lambda: self.front().get_name() == title and self.x_window(title))
        run("xdotool", "windowfocus", "--sync", window)

    def find(self, roles: tuple[str, ...], name: str) -> Control:
        def look() -> Control | None:
            return next((each for each in self.screen().walk() if each.role in roles and each.is_called(name)), None)

        return self.wait(f"the {roles[0]} '{name}'", look)

    def sees(self, text: str) -> str:
        """Returns the whole label that holds the text."""
        return self.wait(f"'{text}'", lambda: next((each for each in self.screen().labels() if text in each), None))

    def sees_usable(self, button: str, usable: bool) -> None:
        self.wait(f"'{button}' usable: {usable}", lambda: self.find(BUTTON, button).has(State.SENSITIVE) == usable)

    def sees_row(self, title: str, text: str = "", on: bool | None = None) -> None:
        """Waits until a row has that text and, once it has stopped waiting, its switch is in that position."""

        def holds() -> bool:
            row = next((each for each in self.screen().walk() if each.role in ROW and each.name == title), None)
            if not row:
                return False
            # The switch moves as the waiting begins, so the text is read between two looks at it.
            before, labels = row.switches(), "\n".join(read(row.node).labels())
            return text in labels and (on is None or (before == row.switches() == [on] and "Waiting for" not in labels))

        self.wait(f"the row '{title}' with '{text}', on: {on}", holds)

    def scroll_to(self, roles: tuple[str, ...], name: str) -> Control:
        def reach() -> Control | None:
            control = self.find(roles, name)
            return control if control.has(State.SENSITIVE) and self.reveal(control) else None

        return self.wait(f"'{name}' to come within reach", reach)

    def click(self, roles: tuple[str, ...], name: str) -> Control:
        control = self.scroll_to(roles, name)
        self.tap(control)
        return control

    def tap(self, control: Control) -> None:
        places = [centre(control.node)]

        def at_rest() -> bool:
            places.append(centre(control.node))
            return len(places) > 3 and len(set(places[-3:])) == 1

        self.wait(f"'{control.name}' to stand still", at_rest)
        run("xdotool", "mousemove", *places[-1], "click", 1)

    def reveal(self, control: Control) -> bool:
        """Whether it is in view. If not, it is scrolled towards the middle."""
        pane = control.node
        while pane and pane.get_role_name() != "scroll pane":
            pane = pane.get_parent()
        if not pane:
            return True
        offset = centre(control.node)[1] - centre(pane)[1]
        if abs(offset) < pane.get_extents(Atspi.CoordType.WINDOW).height // 2 - 10:
            return True
        before = centre(control.node)
        slider = pane.get_child_at_index(pane.get_child_count() - 1).get_child_at_index(0)
        slider.set_current_value(slider.get_current_value() + offset)
        until("the page to scroll", lambda: centre(control.node) != before)
        return False

    def open(self, title: str) -> None:
        self.click(ROW, title)
        self.at(title)

    def press(self, *keys: str) -> None:
        run("xdotool", "key", *keys)

    def type(self, text: str) -> None:
        run("xdotool", "type", "--delay", 2, "--", text)

    def fill(self, name: str, text: str, hidden: bool = False) -> None:
        entry = self.click(ENTRY, name)
        self.press("ctrl+a")
        self.type(text)
        self.wait(f"'{text}' in '{name}'", lambda: entry.text() == text or (hidden and len(entry.text()) == len(text)))

    def focused(self) -> Control | None:
        return next((each for each in self.screen().walk() if each.has(State.FOCUSED)), None)

    def tab_to(self, name: str, key: str = "Tab") -> None:
        for _ in range(30):
            if (now := self.focused()) and now.is_called(name):
                return
            self.press(key)
            self.wait("the focus to move", lambda: (new := self.focused()) and (not now or new.node != now.node))
        raise AssertionError(f"Tab does not lead to '{name}'")

    def choose_next_sim(self) -> None:
        self.click(("combo box",), "SIM 1")
        self.sees("SIM 2")
        self.press("Down", "Return")
        self.wait("the second SIM", lambda: "SIM 1" not in self.screen().labels())

    def photograph(self, file: Path) -> None:
        """Of the window, with a dialog in its middle, where a window manager would put it."""
        width, height = self.size
        dialog = self.x_window(self.front().get_name()) if self.root.get_child_count() > 1 else None
        if dialog:
            x, y = centre(self.front())
            run("xdotool", "windowmove", dialog, width // 2 - x, height // 2 - y)
        run("xdotool", "mousemove", 1023, 0)
        time.sleep(0.4)  # nothing says when the last frame has been drawn
        run("import", "-silent", "-window", "root", "-crop", f"{width}x{height}+0+0", "+repage", "-strip", file)
        if dialog:
            run("xdotool", "windowmove", dialog, 0, 0)

    def complaints(self) -> list[str]:
        """What GTK and GLib have said about misuse, such as broken markup or a widget that does not fit."""
        return [line for line in self.app.lines() if "WARNING" in line or "CRITICAL" in line]
