#!/usr/bin/python3
"""Shows the services of xcapd's first line, after switching call forwarding on or off if asked."""

import argparse
import sys

import dbus

XCAPD = "org.xcapd.Xcap1"
LINE = XCAPD + ".Line"
PATIENCE = 150  # seconds: longer than any call, so that xcapd's verdict on a change is not lost


def first_line(bus: dbus.Bus) -> dbus.Interface:
    manager = dbus.Interface(bus.get_object(XCAPD, "/org/xcapd/Xcap1"), "org.freedesktop.DBus.ObjectManager")
    path = min(path for path, interfaces in manager.GetManagedObjects().items() if LINE in interfaces)
    return dbus.Interface(bus.get_object(XCAPD, path), LINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", nargs="?", help='the number to forward all calls to, or "off"')
    parser.add_argument("--session", action="store_true", help="use the session bus")
    arguments = parser.parse_args()
    try:
        line = first_line(dbus.SessionBus() if arguments.session else dbus.SystemBus())
        if arguments.target == "off":
            line.Deactivate("cfu", {}, signature="sa{sv}", timeout=PATIENCE)
        elif arguments.target:
            line.Activate("cfu", {"target": arguments.target}, signature="sa{sv}", timeout=PATIENCE)
        for service, status in line.QueryAll({}, signature="a{sv}", timeout=PATIENCE).items():
            text = f"{service:18} {status['state']:16} {status.get('number', status.get('target', ''))}"
            print("".join(filter(str.isprintable, text)).rstrip())  # it comes from the server
    except dbus.DBusException as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
