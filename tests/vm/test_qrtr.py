"""A card on the QRTR bus, as on Qualcomm phones. Linux allows 64 open lookups there, for all programs together."""

import os
import unittest
from pathlib import Path

import dbus
from device import NUMBER, Simulator, sh

CONFIGURATION = Path("/etc/xcapd/conf.d/qrtr.conf")
OPERATIONS = int(os.environ["XCAPD_QRTR_OPERATIONS"])


class Qrtr(unittest.TestCase):
    def setUp(self):
        sh("modprobe qrtr; systemctl reset-failed")
        self.modem = Simulator("xcapsim card --qrtr")
        self.server = Simulator("xcapsim serve")
        keys = f"xcap-root = {self.server.ready['xcap-root']}\nbsf = {self.server.ready['bsf']}\n"
        CONFIGURATION.write_text(f"[line phone]\nsim = qmi:qrtr://1\n{keys}[line missing]\nsim = qmi:qrtr://5\n")
        sh(f"xcapctl --line phone activate cfu {NUMBER}")

    def tearDown(self):
        self.assertIn("Card state", sh("qmicli -d qrtr://1 --uim-get-card-status"))
        self.assertEqual(self.modem.command("state")["open-channels"], 0)
        CONFIGURATION.unlink()
        sh("systemctl stop xcapd")
        self.modem.stop()
        self.server.stop()

    @staticmethod
    def operate(name, times):
        """The errors of an operation that asks the card who it is, and the network nothing."""
        line = dbus.SystemBus().get_object("org.xcapd.Xcap1", f"/org/xcapd/Xcap1/line/{name}")
        errors = []
        for _ in range(times):
            try:
                line.SetIdentities(dbus.Array(signature="s"), dbus_interface="org.xcapd.Xcap1.Line")
            except dbus.DBusException as error:
                errors.append(error.get_dbus_message())
        return errors

    @staticmethod
    def descriptors():
        return len(os.listdir(f"/proc/{sh('systemctl show --value -p MainPID xcap-modemd')}/fd"))

    def test_many_operations_leave_no_socket(self):
        self.assertIn(NUMBER, self.server.command("get")["document"])
        before, commands = self.descriptors(), self.modem.command("state")["commands"]
        self.assertEqual(self.operate("phone", OPERATIONS), [])
        self.assertGreaterEqual(self.modem.command("state")["commands"], commands + OPERATIONS)
        self.assertLessEqual(self.descriptors(), before + 2)

    def test_failures_leave_no_socket(self):
        self.assertEqual(sum("check that the modem has started" in each for each in self.operate("missing", 70)), 70)
        self.modem.command("remove")
        self.assertEqual(sum("no card" in each for each in self.operate("phone", 70)), 70)
        self.modem.command("insert")
        self.assertEqual(self.operate("phone", 1), [])
