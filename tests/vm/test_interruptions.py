"""The modem is unplugged, or a daemon is killed, at each step of a change."""

from device import Scenario, sh, until

STEPS = "connect", "aka", "read", "write"


class Interrupted(Scenario):
    def start_until(self, step, options=""):
        simulator, fault, event = {
            "connect": (self.modem, "hold-connect=xcap", ("connect-held",)),
            "aka": (self.modem, "late=AUTHENTICATE", ("apdu", "AUTHENTICATE")),
            "read": (self.server, "stall-before=1", ("request",)),
            "write": (self.server, "stall-after", ("request", "PUT")),
        }[step]
        simulator.command(f"fault {fault}")
        call = self.start_change(options)
        simulator.await_event(*event)
        return call

    def interrupt(self, mode, step, victim):
        options = "--pause-data" if mode == "paused" else ""
        if mode == "paused":
            self.modem.command("quirk one-session")
        elif mode == "data_off":
            self.switch_data_off()
        call = self.start_until(step, options)
        if victim == "modem":
            self.modem.command("unplug")
        else:
            sh(f"systemctl kill --kill-whom=main --signal=KILL {victim}")
        if (mode, step, victim) == ("paused", "connect", "xcapd"):
            self.device.await_data()  # while the network has still not answered
        self.modem.command("release")
        name = self.error_of(call).get("name")
        self.assertEqual(name == "Unconfirmed", step == "write" or victim == "xcapd", name)
        self.assertIsNotNone(name)

        self.server.command("clear")
        if victim == "modem":
            self.modem.command("plug")
            until("the modem", lambda: "gsm" in sh("nmcli -g TYPE device"))
            until("the network", lambda: "state: " in sh("mmcli -m any | grep -E 'registered|connected'", False))
        if mode != "data_off":
            self.device.await_data()
        until("the line", lambda: "sim1" in sh("xcapctl lines", check=False))
        self.change(options)
        if mode == "beside_data" and victim != "modem":
            self.assert_data_untouched()

    def test_a_pause_ends_even_if_xcap_modemd_never_comes_back(self):
        self.modem.command("quirk one-session")
        self.server.command("fault stall-after")
        call = self.start_change("--pause-data", timeout=12)
        self.server.await_event("request", "PUT")
        sh("systemctl kill --kill-whom=main --signal=STOP xcap-modemd")
        self.error_of(call)
        self.device.await_data()
        sh("systemctl kill --kill-whom=main --signal=KILL xcap-modemd")


for mode, steps in ("beside_data", STEPS), ("paused", ("connect", "write")), ("data_off", ("connect", "write")):
    for step in steps:
        for victim in "xcapd", "xcap-modemd", "modem":
            setattr(
                Interrupted,
                f"test_{mode}_{step}_{victim.replace('-', '_')}",
                lambda self, arguments=(mode, step, victim): self.interrupt(*arguments),
            )
