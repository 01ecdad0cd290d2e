"""The installed units, users and policies."""

from pathlib import Path

from device import NUMBER, Scenario, Simulator, sh, until


def unit(name, key):
    return sh(f"systemctl show --value -p {key} {name}")


def status(name):
    lines = Path(f"/proc/{unit(name, 'MainPID')}/status").read_text().splitlines()
    return {key: value.split()[:1] for key, _, value in (line.partition(":") for line in lines)}


class Units(Scenario):
    def test_a_members_first_call_starts_both_hardened_daemons(self):
        sh("systemctl stop xcap-modemd; useradd stranger; useradd --groups xcap member")
        self.assertIn("active", sh(f"runuser -u member xcapctl activate cfu {NUMBER}"))
        self.assertIn("AccessDenied", sh("runuser -u stranger -- xcapctl --json status", check=False))
        slots = "busctl call org.xcapd.Modem1 /org/xcapd/Modem1 org.xcapd.Modem1 ListSlots"
        self.assertIn("denied", sh(f"runuser -u stranger {slots}", check=False))
        self.assertEqual(status("xcapd")["Uid"], [sh("id -u xcapd")])
        self.assertEqual(sh("stat -c '%a %U' /var/lib/xcapd"), "700 xcapd")
        until("the log", lambda: "activate cfu" in sh("journalctl -u xcapd"))

        cap_net_admin = 1 << 12
        for name, capabilities, most_exposure in ("xcapd", 0, 20), ("xcap-modemd", cap_net_admin, 30):
            self.assertEqual(int(status(name)["CapBnd"][0], 16), capabilities)
            self.assertEqual(status(name)["Seccomp"], ["2"])
            self.assertEqual(sh(f"systemd-analyze verify --man=no --recursive-errors=no {name}.service"), "")
            print(sh(f"systemd-analyze security --threshold={most_exposure} {name}").splitlines()[-1], end="; ")
            sh(f"systemctl stop {name}")
            self.assertEqual((unit(name, "Result"), unit(name, "ExecMainStatus")), ("success", "0"))

    def test_a_reload_adds_a_line_on_an_at_port(self):
        self.addCleanup(sh, "rm /etc/xcapd/conf.d/serial.conf")
        self.server = self.device.serve_on("internet")
        card = Simulator("xcapsim card --pty /dev/xcap-modem")
        self.addCleanup(card.stop)
        sh("chgrp dialout /dev/xcap-modem; chmod 660 /dev/xcap-modem; xcapctl lines")  # as the udev rule does
        keys = "sim = at:/dev/xcap-modem\ninterface = wwan0\ndns = 198.51.100.53\n"
        Path("/etc/xcapd/conf.d/serial.conf").write_text(f"[line serial]\n{keys}")
        sh("systemctl reload xcapd")
        until("the line", lambda: "serial" in sh("xcapctl lines"))
        self.change("--line serial")
        self.assertTrue(card.events("apdu", "AUTHENTICATE"))
