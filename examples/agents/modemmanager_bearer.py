#!/usr/bin/python3
"""Brings the XCAP APN up for xcapd, through ModemManager 1.18 or later. It has met no real modem."""

import contextlib
from typing import Any

import agent
import dbus
import dbus.service

BEARER_AGENT = "org.xcapd.Xcap1.BearerAgent"
MANAGER = "org.freedesktop.ModemManager1"
MODEM = MANAGER + ".Modem"
BEARER = MANAGER + ".Bearer"

IP_FAMILY_IPV4V6 = dbus.UInt32(4)
IP_METHOD_STATIC = 2
MULTIPLEX_REQUESTED = dbus.UInt32(2)  # an interface of its own, beside that of the Internet APN


class Routes:
    """ModemManager leaves the interface to its caller. These routes serve only sockets that are bound to it."""

    def __init__(self, table: int) -> None:
        self.table = str(table)
        self.undo: list[list[str]] = []

    def add(self, interface: str, family: str, config: dict[str, Any]) -> None:
        gateway = ["via", config["gateway"], "onlink"] if "gateway" in config else []
        mtu = ["mtu", str(int(config["mtu"]))] if "mtu" in config else []
        agent.run("ip", "link", "set", "dev", interface, "up", *mtu)
        for kind, *what in (
            ["address", config["address"], "dev", interface, *(["nodad"] if family == "-6" else [])],
            ["route", "default", *gateway, "dev", interface, "table", self.table],
            ["rule", "oif", interface, "table", self.table],
            ["rule", "from", config["address"], "table", self.table],
        ):
            undo = ["ip", family, kind, "delete", *what]
            with contextlib.suppress(agent.Failure):
                agent.run(*undo)  # what a killed agent left
            agent.run("ip", family, kind, "add", *what)
            self.undo.append(undo)

    def clear(self) -> None:
        while self.undo:
            with contextlib.suppress(agent.Failure):  # the interface may have gone, and all this with it
                agent.run(*self.undo.pop())


class BearerAgent(dbus.service.Object):
    def __init__(self, bus: dbus.Bus, apn: str, imei: str | None, routes: Routes) -> None:
        super().__init__()
        self.bus = bus
        self.apn = apn
        self.imei = imei
        self.routes = routes
        self.ours: str | None = None  # a bearer that somebody else connected is theirs to configure and to end

    def call(self, path: str, interface: str, method: str, signature: str = "", *arguments: Any) -> Any:
        return self.bus.call_blocking(MANAGER, path, interface, method, signature, arguments, timeout=60)

    def properties(self, bearer: str) -> dict[str, Any]:
        return dict(self.call(bearer, dbus.PROPERTIES_IFACE, "GetAll", "s", BEARER))

    def find_bearer(self) -> str:
        objects = self.call("/org/freedesktop/ModemManager1", "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
        modems = {
            path: interfaces[MODEM]
            for path, interfaces in objects.items()
            if MODEM in interfaces and self.imei in (None, interfaces[MODEM].get("EquipmentIdentifier"))
        }
        if len(modems) != 1:
            raise agent.Failure(f"ModemManager has {len(modems)} such modems; plug one in, or choose it with --imei")
        path, modem = modems.popitem()
        for bearer in modem["Bearers"]:
            if self.properties(bearer)["Properties"].get("apn", "").lower() == self.apn.lower():
                return str(bearer)
        wanted = {"apn": self.apn, "ip-type": IP_FAMILY_IPV4V6, "multiplex": MULTIPLEX_REQUESTED}
        return str(self.call(path, MODEM, "CreateBearer", "a{sv}", wanted))

    def bring_up(self, bearer: str) -> None:
        self.routes.clear()  # the network may have ended the last connection
        self.ours = bearer
        self.call(bearer, BEARER, "Connect")
        state = self.properties(bearer)
        for family, key in (("-4", "Ip4Config"), ("-6", "Ip6Config")):
            if state[key].get("method") == IP_METHOD_STATIC:
                self.routes.add(state["Interface"], family, state[key])
        if not self.routes.undo:
            raise agent.Failure("the modem wants DHCP or PPP, which this example does not do")

    @dbus.service.method(BEARER_AGENT, out_signature="a{sv}")
    def Connect(self) -> dict[str, Any]:
        bearer = self.find_bearer()
        if not self.properties(bearer)["Connected"]:
            try:
                self.bring_up(bearer)
            except dbus.DBusException:
                self.Disconnect()
                raise
        state = self.properties(bearer)
        configs = (state["Ip4Config"], state["Ip6Config"])
        servers = [str(config[key]) for config in configs for key in ("dns1", "dns2", "dns3") if key in config]
        return {"interface": str(state["Interface"]), "dns": dbus.Array(servers, signature="s")}

    @dbus.service.method(BEARER_AGENT)
    def Disconnect(self) -> None:
        bearer, self.ours = self.ours, None
        self.routes.clear()
        if bearer is not None:
            with contextlib.suppress(dbus.DBusException):  # the modem may have gone
                self.call(bearer, BEARER, "Disconnect")


def main() -> None:
    parser = agent.options(__doc__, "org.example.XcapAgent.Bearer")
    parser.add_argument("apn", help="the operator's APN for XCAP")
    parser.add_argument("--imei", help="which modem, where there are several")
    parser.add_argument("--table", type=int, default=7001, help="a free routing table (default: %(default)s)")
    arguments = parser.parse_args()
    bus = agent.connect(arguments)
    bearer = BearerAgent(bus, arguments.apn, arguments.imei, Routes(arguments.table))
    agent.serve(bus, arguments, bearer, bearer.Disconnect)


if __name__ == "__main__":
    main()
