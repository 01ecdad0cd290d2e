"""The real xcap-settings, used by pointer and keyboard. What it has done is judged on the server's document."""

import contextlib
import datetime
import unittest
from pathlib import Path

from person import BUTTON, ENTRY, SWITCH, Person
from stage import Desktop, Phone, run, until

NUMBER = "+15555550100"
OTHER = "+15555550123"
MAILBOX = "+15555550199"
TIMED = "+15555550155"
XUI = "sip:001010123456789@ims.mnc001.mcc001.3gppnetwork.org"  # xcapsim's subscriber


def setUpModule():
    unittest.enterModuleContext(Desktop())


def live_rules(network, service):
    """The rules that are in force in an element of TS 24.604 or TS 24.611."""
    element = network.document().find("{*}" + service)
    rules = element.findall(".//{*}rule") if element.get("active", "true") == "true" else []
    return [rule for rule in rules if rule.find(".//{*}rule-deactivated") is None]


def forwarding(network):
    """Each live rule's target, by its conditions."""
    return {
        " ".join(sorted(each.tag.partition("}")[2] for each in rule.findall("{*}conditions/*"))): target
        for rule in live_rules(network, "communication-diversion")
        if (target := rule.findtext(".//{*}target"))
    }


def ends(network):
    rules = live_rules(network, "communication-diversion")
    return [each.text for rule in rules for each in rule.findall(".//{*}until")]


def waiting(network):
    return network.document().find("{*}communication-waiting").get("active")


class SettingsApp(unittest.TestCase):
    @contextlib.contextmanager
    def app(self):
        with Person() as person:
            person.at("Call Settings")
            yield person
            self.assertEqual(person.complaints(), [])

    def test_asks_before_it_pauses_mobile_data(self):
        with Phone() as phone:
            phone.use_found_line()
            with self.app() as person:
                person.sees("Call Waiting")
                phone.write("one-session", "")
                person.click(SWITCH, "Call Waiting")
                person.click(BUTTON, "Cancel")
                person.sees("allow the pause")
                person.click(BUTTON, "Close")
                self.assertEqual(waiting(phone.network), "false")
                person.click(SWITCH, "Call Waiting")
                person.click(BUTTON, "Pause Data")
                until("the change", lambda: waiting(phone.network) == "true")
                person.sees_row("Call Waiting", "", on=True)

    def test_forwards_to_a_number_until_a_time(self):
        with Phone() as phone, self.app() as person:
            person.open("Call Forwarding")
            days = {datetime.date.today()}
            person.click(SWITCH, "All Calls")
            person.at("All Calls")
            days.add(datetime.date.today())
            person.fill("Phone Number", "+1 555 555-0100")
            person.click(SWITCH, "End Automatically")
            for typed, meaning in ("25:00", "Type a time"), ("9", "09:00"), ("830", "08:30"), ("7:5", "Type a time"):
                person.fill("Time", typed)
                person.sees(meaning)
                person.sees_usable("Save", meaning != "Type a time")
            person.fill("Time", "17:45")
            person.sees("17:45")
            person.click(BUTTON, "Save")
            person.at("Call Forwarding")
            person.sees_row("All Calls", "17:45, then off", on=True)
            self.assertEqual(forwarding(phone.network), {"validity": "tel:" + NUMBER})
            end = datetime.datetime.fromisoformat(phone.network.document().findtext(".//{*}until"))
            self.assertEqual(f"{end.astimezone(datetime.timezone.utc):%H:%M}", "15:45")
            self.assertIn(end.date() - datetime.timedelta(days=1), days)

            person.click(SWITCH, "All Calls")
            person.sees_row("All Calls", "Off", on=False)
            self.assertEqual(forwarding(phone.network), {})

    def test_forwards_to_voicemail_after_a_ring_time(self):
        with Phone() as phone, self.app() as person:
            person.open("Call Forwarding")
            person.click(BUTTON, "Edit When Unanswered")
            person.at("When Unanswered")
            person.click(SWITCH, "Send to Voicemail")
            person.fill("Ring Time", "35")
            person.click(BUTTON, "Save")
            person.sees_row("When Unanswered", "To Voicemail after 35 seconds", on=True)
            self.assertEqual(forwarding(phone.network), {"no-answer": "tel:+15555550199"})
            self.assertEqual(phone.network.document().findtext(".//{*}NoReplyTimer"), "35")

            # With an end, the rule that has none must go, or the forwarding would outlast it.
            person.open("When Unanswered")
            person.click(SWITCH, "End Automatically")
            person.fill("Ring Time", "15")
            person.click(BUTTON, "Save")
            person.sees_row("When Unanswered", "To Voicemail after 15 seconds\nUntil", on=True)
            self.assertEqual(forwarding(phone.network), {"no-answer validity": "tel:+15555550199"})
            self.assertEqual(phone.network.document().findtext(".//{*}NoReplyTimer"), "15")

    def test_a_timed_rule_is_its_services_state_and_keeps_its_number_when_off_and_on(self):
        with Phone() as phone:
            phone.load_timed_rule()
            with self.app() as person:
                person.sees(f"All calls go to {TIMED}\nUntil 1 Jan 2090, 02:00, then off")
                person.open("Call Forwarding")
                person.sees_row("All Calls", TIMED, on=True)
                self.assertNotIn("Other Rules", person.screen().labels())
                person.click(SWITCH, "All Calls")
                person.sees_row("All Calls", "Off · " + TIMED, on=False)
                self.assertEqual(forwarding(phone.network), {})
                person.click(SWITCH, "All Calls")
                person.sees_row("All Calls", "To " + TIMED, on=True)
                self.assertEqual(forwarding(phone.network), {"": "tel:" + TIMED})

    def test_codes_act_on_a_timed_rule(self):
        with Phone() as phone, self.app() as person:
            for code, answer, front, after in (
                ("*#21#", "To " + TIMED, "All calls go to " + TIMED, {"validity": "tel:" + TIMED}),
                ("#21#", "Off", "Off", {}),
                (f"**21*{NUMBER}#", "To " + NUMBER, "All calls go to " + NUMBER, {"": "tel:" + NUMBER}),
            ):
                phone.load_timed_rule()
                person.fill("Service Code", code)
                person.press("Return")
                person.at("Code Accepted")
                person.sees("All Calls: " + answer)
                person.click(BUTTON, "Close")
                person.at("Call Settings")
                person.sees_row("Call Forwarding", front)
                self.assertEqual(forwarding(phone.network), after)

    def test_voicemail_follows_an_end_and_a_new_number_keeps_that_end(self):
        def until_then_voicemail(number):
            person.sees_row("When Unanswered", number, on=True)
            person.sees_row("When Unanswered", "then to Voicemail")
            self.assertEqual(
                list(forwarding(phone.network).items()),
                [("no-answer validity", "tel:" + number), ("no-answer", "tel:" + MAILBOX)],
            )

        with Phone() as phone, self.app() as person:
            run("xcapctl", "activate", "cfnr", "voicemail")
            person.open("Call Forwarding")
            person.sees_row("When Unanswered", "To Voicemail", on=True)
            person.open("When Unanswered")
            person.click(SWITCH, "Send to Voicemail")
            person.fill("Phone Number", NUMBER)
            person.click(SWITCH, "End Automatically")
            person.click(BUTTON, "Save")
            until_then_voicemail(NUMBER)

            run("xcapctl", "activate", "cfnr", "--start", "2020-01-01T00:00:00Z", "--end", "2090-01-15T08:00:30Z")
            person.sees_row("When Unanswered", "2090")
            person.open("When Unanswered")
            person.fill("Phone Number", OTHER)
            person.click(BUTTON, "Save")
            until_then_voicemail(OTHER)
            self.assertEqual(ends(phone.network), ["2090-01-15T08:00:30Z"])
            self.assertEqual(phone.network.document().findtext(".//{*}from"), "2020-01-01T00:00:00Z")

    def test_shows_what_follows_once_the_end_has_come(self):
        with Phone(), self.app() as person:
            run("xcapctl", "activate", "cfnr", "voicemail")
            person.open("Call Forwarding")
            end = datetime.datetime.now().astimezone() + datetime.timedelta(seconds=15)
            run("xcapctl", "activate", "cfnr", NUMBER, "--end", end.isoformat(timespec="seconds"))
            person.sees_row("When Unanswered", "then to Voicemail")
            person.sees_row("When Unanswered", "To Voicemail", on=True)

    def test_an_end_is_one_write_and_a_refused_one_changes_nothing(self):
        def writes():
            return sum(each["method"] != "GET" for each in phone.network.events("request"))

        with Phone() as phone, self.app() as person:
            run("xcapctl", "activate", "cfu", NUMBER)
            person.open("Call Forwarding")
            person.sees_row("All Calls", NUMBER, on=True)
            person.open("All Calls")
            person.click(SWITCH, "End Automatically")
            for quirk, sentence in ("no-new-rules", "allows no such rule"), ("clock-behind=86400", "clock is wrong"):
                phone.network.command("quirk " + quirk)
                person.click(BUTTON, "Save")
                person.at("Nothing Was Changed")
                person.sees(sentence)
                self.assertEqual(forwarding(phone.network), {"": "tel:" + NUMBER})
                person.click(BUTTON, "Close")
                person.at("All Calls")
                phone.network.command("clear")
                run("xcapctl", "reset")
            before = writes()
            person.click(BUTTON, "Save")
            person.sees_row("All Calls", "then off", on=True)
            self.assertEqual(forwarding(phone.network), {"validity": "tel:" + NUMBER})
            self.assertEqual(writes() - before, 1)

    def test_an_open_editor_does_not_undo_another_callers_change(self):
        with Phone() as phone, self.app() as person:
            person.open("Call Forwarding")
            for other in [OTHER], ["--end", "2090-01-01T00:00:00Z"], ["--end", "2080-01-01T00:00:00Z"]:
                person.open("When Unanswered")
                person.fill("Phone Number", NUMBER)
                run("xcapctl", "activate", "cfnr", *other)
                theirs = forwarding(phone.network), ends(phone.network)
                person.click(BUTTON, "Save")
                person.at("Nothing Was Changed")
                person.sees("changed elsewhere")
                person.click(BUTTON, "Close")
                person.at("Call Forwarding")
                person.sees_row("When Unanswered", OTHER, on=True)
                self.assertEqual((forwarding(phone.network), ends(phone.network)), theirs)

    def test_an_open_editor_does_not_forward_a_swapped_cards_calls(self):
        # Both cards are given the same document, so only the subscriber differs.
        with Phone(auth="none", keys=f"xui = {XUI}") as phone, self.app() as person:
            person.open("Call Forwarding")
            person.open("All Calls")
            person.fill("Phone Number", NUMBER)
            phone.cards[0].command(f"insert {phone.write('other', 'imsi = 001019876543210')}")
            person.click(BUTTON, "Save")
            person.at("Nothing Was Changed")
            person.sees("another SIM card")
            self.assertEqual(forwarding(phone.network), {})

    def test_refuses_words_for_a_number_before_anything_is_sent(self):
        with Phone(), self.app() as person:
            for page, row, field, button in (
                ("Call Forwarding", "When Busy", "Phone Number", "Save"),
                ("Call Barring", "Listed Numbers", "Number to Add", "Add"),
            ):
                person.open(page)
                person.open(row)
                person.fill(field, NUMBER)
                person.sees_usable(button, True)
                person.press("ctrl+a")
                person.type("call mum")
                person.sees("This is not a phone number")
                person.sees_usable(button, False)
                for back in page, "Call Settings":
                    person.click(BUTTON, "Back")
                    person.at(back)

    def test_explains_a_locked_password(self):
        with Phone() as phone:
            phone.network.command("quirk barring-password=7391")
            with self.app() as person:
                person.open("Call Barring")
                person.click(SWITCH, "All Outgoing Calls")
                for failures, title in enumerate(("Barring Password", "Wrong Password", "Wrong Password")):
                    person.wait("the try", lambda n=failures: phone.network.command("state")["password-failures"] == n)
                    person.at(title)
                    person.fill("Password", "1111", hidden=True)
                    person.press("Return")
                person.at("Nothing Was Changed")
                person.sees("Only your operator can unlock it")

    def test_hides_and_shows_the_number(self):
        def behaviour():
            """TS 24.607 4.10."""
            element = phone.network.document().find("{*}originating-identity-presentation-restriction")
            return element.get("active"), element.findtext("{*}default-behaviour")

        with Phone() as phone, self.app() as person:
            for hidden, default in (True, "presentation-restricted"), (False, "presentation-not-restricted"):
                person.click(SWITCH, "Hide My Number")
                person.sees_row("Hide My Number", on=hidden)
                self.assertEqual(behaviour(), ("true", default))

    def test_a_switch_waits_and_a_refusal_puts_it_back(self):
        with Phone() as phone, self.app() as person:
            person.sees_row("Call Waiting", on=False)
            phone.network.command("fault phrase=<b>Not</b> on your plan & more")
            with phone.network.program.paused():
                person.click(SWITCH, "Call Waiting")
                person.sees_row("Call Waiting", "Waiting for the network")
            person.at("Nothing Was Changed")
            person.sees("The network refused this")
            person.click(BUTTON, "Details")
            person.sees("<b>Not</b> on your plan & more")
            person.sees("✓ bootstrap")
            person.click(BUTTON, "Save Report")
            report = Path(person.sees("Saved as ").split()[2].rstrip(".")).read_text()
            self.assertIn("outcome: Rejected", report)
            self.assertNotIn("on your plan", report)
            person.click(BUTTON, "Close")
            person.at("Call Settings")
            person.sees_row("Call Waiting", on=False)
            self.assertEqual(waiting(phone.network), "false")

    def test_reads_again_after_a_change_that_is_not_confirmed(self):
        with Phone() as phone, self.app() as person:
            person.sees_row("Call Waiting", on=False)
            phone.lose_confirmation()
            person.click(SWITCH, "Call Waiting")
            person.at("Change Not Confirmed")
            person.click(BUTTON, "Close")
            person.sees_row("Call Waiting", on=True)
            self.assertEqual(waiting(phone.network), "true")

    def test_asks_for_the_barring_password_and_tries_a_wrong_one_once(self):
        with Phone() as phone:
            phone.network.command("quirk barring-password=7391")
            with self.app() as person:
                person.open("Call Barring")
                person.click(SWITCH, "All Outgoing Calls")
                person.at("Barring Password")
                person.fill("Password", "1111", hidden=True)
                person.press("Return")
                person.at("Wrong Password")
                self.assertEqual(phone.network.command("state")["password-failures"], 1)
                self.assertEqual(live_rules(phone.network, "outgoing-communication-barring"), [])
                person.fill("Password", "7391", hidden=True)
                person.click(BUTTON, "Confirm")
                person.sees_row("All Outgoing Calls", on=True)
                [rule] = live_rules(phone.network, "outgoing-communication-barring")
                self.assertEqual((rule.findall("{*}conditions/*"), rule.findtext(".//{*}allow")), ([], "false"))

                person.open("Change Barring Password")
                person.fill("Current Password", "7391", hidden=True)
                person.fill("New Password", "2846", hidden=True)
                person.fill("Repeat Password", "2846", hidden=True)
                person.click(BUTTON, "Change")
                person.sees("Password changed")
                self.assertEqual(phone.network.command("state")["password"], "2846")

    def test_edits_a_list(self):
        def barred():
            rules = live_rules(phone.network, "incoming-communication-barring")
            return [one.get("id") for rule in rules for one in rule.findall(".//{*}one")]

        stored = "tel:+15555550102"  # in xcapsim's list from the start
        with Phone() as phone, self.app() as person:
            person.open("Call Barring")
            person.open("Listed Numbers")
            person.sees("It is off now")
            for number in NUMBER, OTHER:
                person.fill("Number to Add", number)
                person.click(BUTTON, "Add")
                person.find(BUTTON, "Remove " + number)
            person.click(BUTTON, "Remove " + NUMBER)
            person.click(BUTTON, "Back")
            person.sees_row("Listed Numbers", "2 numbers", on=False)
            self.assertEqual(barred(), [])

            person.click(SWITCH, "Listed Numbers")
            person.sees_row("Listed Numbers", on=True)
            self.assertEqual(barred(), [stored, "tel:" + OTHER])
            person.open("Listed Numbers")
            for number, count, on in (OTHER, "1 number", True), (stored[4:], "No numbers", False):
                person.click(BUTTON, "Remove " + number)
                person.click(BUTTON, "Back")
                person.sees_row("Listed Numbers", count, on=on)
                person.open("Listed Numbers")
            self.assertEqual(barred(), [])

            # The switch of an empty list asks for a number, and then goes on.
            person.click(BUTTON, "Back")
            person.click(SWITCH, "Listed Numbers")
            person.sees("Adding a number switches it on")
            person.fill("Number to Add", NUMBER)
            person.press("Return")
            person.find(BUTTON, "Remove " + NUMBER)
            self.assertEqual(barred(), ["tel:" + NUMBER])

    def test_follows_another_caller(self):
        with Phone() as phone, self.app() as person:
            person.open("Call Forwarding")
            run("xcapctl", "activate", "cfb", NUMBER)
            person.sees_row("When Busy", NUMBER, on=True)
            run("xcapctl", "activate", "cfb", OTHER)  # the state stays, so only the signal Changed tells of this
            person.sees_row("When Busy", OTHER, on=True)
            run("xcapctl", "activate", "cfu", NUMBER)
            person.sees_row("When Busy", "No effect while all calls are forwarded", on=True)
            run("xcapctl", "activate", "cfu", OTHER, "--rule", "boss", "--caller", "+15555550177")
            person.sees_row("boss", OTHER, on=True)
            person.click(SWITCH, "boss")
            person.sees_row("boss", on=False)
            self.assertEqual(forwarding(phone.network), {"": "tel:" + NUMBER, "busy": "tel:" + OTHER})
            run("xcapctl", "activate", "cfb", NUMBER, "--start", "2090-01-01T00:00:00Z")
            person.sees_row("cfb-until", "From 1 Jan 2090, 02:00", on=True)

    def test_shows_the_networks_text_as_it_is(self):
        with Phone() as phone:
            phone.load_marked_up_rules()
            with self.app() as person:
                person.open("Call Forwarding")
                person.sees_row("<b>R&D</b>", "sip:<i>r&d</i>@example.net", on=True)

    def test_works_by_keyboard_alone(self):
        with Phone() as phone, self.app() as person:
            person.sees_row("Call Waiting", on=False)
            person.tab_to("Call Waiting")
            person.press("space")
            person.sees_row("Call Waiting", on=True)
            self.assertEqual(waiting(phone.network), "true")
            person.tab_to("Call Forwarding", "shift+Tab")
            person.press("Return")
            person.at("Call Forwarding")
            person.tab_to("When Busy")
            person.press("Return")
            person.at("When Busy")
            person.find(ENTRY, "Phone Number")
            person.type(NUMBER)
            person.press("Return")
            person.sees_row("When Busy", NUMBER, on=True)
            self.assertEqual(forwarding(phone.network), {"busy": "tel:" + NUMBER})
            person.press("Escape")
            person.at("Call Settings")

    def test_sends_a_code_on_the_chosen_sim(self):
        with Phone(sims=2) as phone, self.app() as person:
            person.choose_next_sim()
            person.fill("Service Code", f"**67*{NUMBER}#")
            person.click(BUTTON, "Send Code")
            person.at("Code Accepted")
            person.sees("When Busy: To " + NUMBER)
            self.assertEqual([forwarding(each) for each in phone.networks], [{}, {"busy": "tel:" + NUMBER}])

    def test_has_a_page_for_each_thing_that_is_missing(self):
        with self.app() as person:
            person.sees("Service Not Running")
            with Phone(sims=0):
                person.sees("No Modem")
            person.sees("Service Not Running")
            with Phone() as phone:
                person.sees_row("Call Waiting", on=False)
                self.assertNotIn("Service Not Running", person.screen().labels(), "a screen reader gets hidden pages")
                phone.cards[0].command("remove")
                person.click(BUTTON, "Refresh")
                person.sees("No SIM Card")
                phone.cards[0].command("insert")
                person.click(BUTTON, "Try Again")
                person.sees_row("Call Waiting", on=False)
                phone.network.program.stop()
                person.click(BUTTON, "Refresh")
                person.sees("No Connection")
                person.click(BUTTON, "Details")
                person.sees("✗ connect")


if __name__ == "__main__":
    unittest.main()
