"""A template for dbusmock: ModemManager with one modem, whose new bearer is the loopback interface."""

from typing import Any

import dbus

BUS_NAME = "org.freedesktop.ModemManager1"
MAIN_OBJ = "/org/freedesktop/ModemManager1"
MAIN_IFACE = BUS_NAME
SYSTEM_BUS = False
IS_OBJECT_MANAGER = True

MODEM = BUS_NAME + ".Modem"
BEARER = BUS_NAME + ".Bearer"
BEARER_PATH = MAIN_OBJ + "/Bearer/0"


def load(mock: Any, _parameters: dict[str, Any]) -> None:
    ip4 = {"method": dbus.UInt32(2), "address": "192.0.2.5", "prefix": dbus.UInt32(30), "dns1": "127.0.0.53"}
    mock.AddObject(
        BEARER_PATH,
        BEARER,
        {
            "Connected": False,
            "Interface": "lo",
            "Properties": dbus.Dictionary({}, signature="sv"),
            "Ip4Config": dbus.Dictionary(ip4, signature="sv"),
            "Ip6Config": dbus.Dictionary({"method": dbus.UInt32(0)}, signature="sv"),
        },
        [
            ("Connect", "", "", f"self.Set('{BEARER}', 'Connected', True)"),
            ("Disconnect", "", "", f"self.Set('{BEARER}', 'Connected', False)"),
        ],
    )
    create = f"""
objects['{BEARER_PATH}'].Set('{BEARER}', 'Properties', args[0])
self.Set('{MODEM}', 'Bearers', dbus.Array(['{BEARER_PATH}'], signature='o'))
ret = '{BEARER_PATH}'"""
    properties = {"Bearers": dbus.Array([], signature="o"), "EquipmentIdentifier": "490154203237518"}
    mock.AddObject(MAIN_OBJ + "/Modem/0", MODEM, properties, [("CreateBearer", "a{sv}", "o", create)])
