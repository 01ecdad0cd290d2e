"""A change with nothing configured, wherever Ut is and whatever mobile data does."""

from device import Scenario, device, sh, until


class StrictWifi:
    def __enter__(self):
        sh("""set -e; ip link add wlan0 up type dummy; ip address add 192.168.1.2/24 dev wlan0
            ip route add default via 192.168.1.1 metric 50; echo 1 | tee /proc/sys/net/ipv4/conf/*/rp_filter""")

    def __exit__(self, *_):
        strictness = sh("cat /proc/sys/net/ipv4/conf/wwan0/rp_filter")
        sh("ip link delete wlan0; echo 2 | tee /proc/sys/net/ipv4/conf/*/rp_filter")
        assert strictness == "1"


class WhereverUtIs:
    def test_data_switched_off_during_the_call(self):
        self.server.command("fault stall-after")
        call = self.start_change()
        self.server.await_event("request", "PUT")
        self.switch_data_off()
        self.assertEqual(self.error_of(call)["name"], "Unconfirmed")

    def test_strict_rp_filter_beside_wifi(self):
        with StrictWifi():
            self.change()
            self.end_calls()
        self.switch_data_off()


class UtOnTheInternetApn(WhereverUtIs, Scenario):
    def setUp(self):
        super().setUp()
        self.server = self.device.serve_on("internet")

    def test_data_on(self):
        self.change()
        self.assertEqual(self.modem.events("connect"), [])
        self.assert_data_untouched()

    def test_data_off(self):
        self.switch_data_off()
        self.change()
        self.assertEqual(self.device.sessions(), [])


class UtOnItsOwnApn(WhereverUtIs, Scenario):
    def test_beside_data(self):
        self.change()
        self.change()
        self.assertEqual(len(self.modem.events("connect", "xcap")), 1)
        self.end_calls()
        self.assert_data_untouched()

    def test_beside_data_with_pausing_allowed(self):
        self.change("--pause-data")
        self.assert_data_untouched()

    def test_data_off(self):
        self.switch_data_off()
        self.change()

    def test_data_switched_on_during_the_call(self):
        self.switch_data_off()
        self.modem.command("quirk aka-delay=1500")
        call = self.start_change()
        self.server.await_event("request")
        sh("nmcli connection up data")
        self.assert_changed(call)
        self.end_calls()
        self.assertEqual(self.device.sessions(), ["internet"])
        self.switch_data_off()

    def test_the_network_ends_the_session(self):
        self.server.command("fault stall-after")
        call = self.start_change()
        self.server.await_event("request", "PUT")
        self.modem.command("drop xcap")
        self.assertEqual(self.error_of(call)["name"], "Unconfirmed")
        self.assert_data_untouched()

    def test_ipv6_only_beside_data(self):
        self.server = self.device.serve_on("hos")
        self.change()
        self.assert_data_untouched()

    def test_ipv6_only_with_data_off(self):
        self.server = self.device.serve_on("hos")
        self.switch_data_off()
        self.change()


class OneSession(Scenario):
    """Firmware that has no second session, as a QMI modem has none beside a connection that is not multiplexed."""

    def setUp(self):
        super().setUp()
        self.modem.command("quirk one-session")

    def test_the_error_names_what_works(self):
        error = self.error_of(self.start_change())
        self.assertEqual((error["name"], error["reason"]), ("Unreachable", "pause-data"))
        self.assertIn("--pause-data", error["message"])
        self.assert_data_untouched()

    def test_a_pause(self):
        self.change("--pause-data")
        self.assertEqual(self.modem.events("connect", "xcap")[0]["session"], 0)

    def test_the_key_allows_a_pause_and_autoconnect_works_afterwards(self):
        self.addCleanup(sh, "rm /etc/xcapd/conf.d/pause.conf")
        sh(r"printf '[card 00101]\npause-data = yes\n' >/etc/xcapd/conf.d/pause.conf")
        self.change()
        self.device.await_data()
        self.modem.command("drop internet")

    def test_no_pause_where_the_data_connection_serves(self):
        self.server = self.device.serve_on("internet")
        self.change("--pause-data")
        self.assert_data_untouched()

    def test_data_off(self):
        self.switch_data_off()
        self.change()
        self.assertEqual(self.device.sessions(), [])

    def test_data_switched_on_during_the_call(self):
        self.switch_data_off()
        self.server.command("fault stall-before=1")
        call = self.start_change()
        self.server.await_event("request")
        sh("nmcli --wait 0 connection up data")
        self.assertEqual(self.error_of(call)["name"], "Unreachable")
        self.device.await_data()
        self.end_calls()
        self.switch_data_off()


class MultiplexedData(Scenario):
    """As ModemManager has it by default on Qualcomm phones."""

    DROP_IN = "/run/systemd/system/ModemManager.service.d"

    @classmethod
    def restart_manager(cls, command):
        device()
        sh(f"nmcli connection down data; {command}; systemctl daemon-reload; systemctl restart ModemManager")
        until("the modem", lambda: "successfully" in sh("nmcli connection up data", check=False))

    @classmethod
    def setUpClass(cls):
        unit = r"[Service]\nExecStart=\nExecStart=ModemManager --test-multiplex-requested\n"
        cls.restart_manager(f"mkdir {cls.DROP_IN}; printf '{unit}' >{cls.DROP_IN}/multiplex.conf")
        cls.addClassCleanup(cls.restart_manager, f"rm -r {cls.DROP_IN}")

    def test_ut_on_its_own_apn(self):
        self.change()
        self.assertEqual(sh("ip -brief link | grep -c ^mbimmux"), "2")
        self.assert_data_untouched()

    def test_ut_on_the_internet_apn(self):
        self.server = self.device.serve_on("internet")
        self.change()
        self.assert_data_untouched()
