"""Reports of the real xcapd against xcapsim: what they hide, what they keep, and that scripts/replay repeats them."""

import base64
import contextlib
import json
import os
import random
import re
import string
import subprocess
import tempfile
import unittest
from pathlib import Path
from urllib.parse import unquote
from xml.sax.saxutils import escape

HERE = Path(__file__).resolve().parent
NUMBER = "+15555550100"
os.environ["XCAP_BUS"] = "session"


def run(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True)


class Line(contextlib.ExitStack):
    def __init__(self, network=(), card=(), keys=(), subscriber="", document="", tls=False):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        shared = ["--subscriber", self.write("subscriber", subscriber)] if subscriber else []
        network = [*network, *(["--document", self.write("document", document)] if document else [])]
        if tls:
            certificate, key = self.folder / "certificate", self.folder / "key"
            request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
            run(*request.split(), "-keyout", key, "-out", certificate)
            network, keys = [*network, "--tls-cert", certificate, "--tls-key", key], [*keys, f"ca-file={certificate}"]
        self.server = self.start("xcapsim", "serve", "--json", "--control", *network, *shared)
        self.card = self.start("xcapsim", "card", "--json", "--control", "--pty", self.folder / "modem", *card, *shared)
        ready = json.loads(self.server.stdout.readline())
        self.card.stdout.readline()
        keys = [f"sim=at:{self.folder}/modem", f"xcap-root={ready['xcap-root']}", f"bsf={ready['bsf']}", *keys]
        self.daemon = self.start("xcapd", "--session", f"--set=state-dir={self.folder}", *(f"--set={key}" for key in keys))
        while "ready" not in (line := self.daemon.stdout.readline()):
            assert self.daemon.poll() is None, line

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def start(self, *command):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "pipesize": 1 << 20}
        process = self.enter_context(subprocess.Popen(list(map(str, command)), text=True, **pipes))
        self.callback(process.terminate)
        return process

    def tell(self, command, simulator=None):
        simulator = simulator or self.server
        print(command, file=simulator.stdin, flush=True)
        while (event := json.loads(simulator.stdout.readline()))["event"] != "reply":
            pass
        assert event["ok"], event
        return event

    def report(self, *options):
        done = run("xcapctl", *options, "report", self.folder / "report")
        assert done.returncode == 0, done.stderr
        return (self.folder / "report").read_text()

    def log(self):
        self.daemon.terminate()
        return self.daemon.stdout.read()


def replay(text):
    with tempfile.NamedTemporaryFile() as file:
        file.write(text if isinstance(text, bytes) else text.encode())
        file.flush()
        programs = Path(run("sh", "-c", "command -v xcapd").stdout.strip()).parent
        return run(HERE / "../../scripts/replay", "--programs", programs, file.name)


class ReplayTest(unittest.TestCase):
    def assert_replayed(self, report, operations):
        done = replay(report)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr + report[:9000])
        self.assertEqual(done.stdout.count(", now "), operations, done.stdout)
        return done.stdout


class QuirksAndFaults(ReplayTest):
    """A change under each, which succeeds or fails, and then the check that the report makes."""

    BARRING = "barring-password", "password-500", "exclusive-barring", "drop-allow", "allow-all", "allow-all-deactivated"
    TIMED = "drop-validity", "drop-until", "no-validity", "utc-validity", "capabilities", "clock-ahead", "clock-behind"
    # What has no effect alone.
    BESIDE = {
        "error-status": "--fault=error-before",
        "retry-after": "--fault=error-before",
        "late-write": "--fault=error-before",
        "refuse-with": "--quirk=only-document",
        "service-etags": "--quirk=single-services",
    }

    def runTest(self):
        part, parts = map(int, os.environ.get("PART", "0/1").split("/"))
        listed = [(kind, json.loads(line)) for kind in ("quirk", "fault") for line in run("xcapsim", "list", kind + "s", "--json").stdout.splitlines()]
        switches = [(kind, each["name"]) for kind, each in listed if each["command"] == "serve"]
        self.assertGreater(len(switches), 100)
        for kind, name in switches[part::parts]:
            if re.search(os.environ.get("ONLY", ""), name):
                with self.subTest(name):
                    self.check(kind, name)

    def check(self, kind, name):
        change = ["activate", "cfnr", NUMBER, "--timer", "25"]
        if name in self.BARRING:
            change = ["activate", "baoc", "--password", "1234"]
        elif name in self.TIMED:
            change = ["activate", "cfu", NUMBER, "--end", "+3h"]
        elif name == "drop-identity":
            change = ["activate", "icb-from", NUMBER]
        card = ["--quirk=gba-u"] if name in ("gba-u", "uicc-realm") else []
        network = [f"--{kind}={name}", *self.BESIDE.get(name, "").split()]
        with Line(network, card, tls=name.startswith("tls-")) as line:
            result = json.loads(run("xcapctl", "--json", "--timeout=6", *change).stdout)
            report = line.report("--timeout=3")
        outcome = result.get("error", {}).get("name", "ok")
        self.assertRegex(self.assert_replayed(report, 2), rf"1: Activate \S+: recorded {outcome}\b")
        self.assertLess(len(report), 64000)


def spellings(digits):
    """Of which no report may hold any."""
    tail = digits[-7:]
    swapped = ["".join(each[at + 1] + each[at] for at in range(0, len(each) - 1, 2)) for each in (digits[-9:-1], digits[-8:])]
    encoded = [base64.b64encode(("x" * shift + digits[-12:]).encode()).decode()[4:-4] for shift in range(3)]
    return [tail, *swapped, tail.encode().hex(), *encoded]


class Reports(ReplayTest):
    def test_hides_whatever_is_planted(self):
        for seed in range(int(os.environ.get("XCAPD_SEEDS", 12))):
            with self.subTest(seed):
                self.plant(random.Random(seed))

    def plant(self, chance):
        numbers, names = [], []

        def digits(count):
            numbers.append(str(chance.randint(2, 9)) + "".join(chance.choices(string.digits, k=count - 1)))
            return numbers[-1]

        def name():
            names.append("".join(chance.choices(string.ascii_lowercase, k=chance.randint(7, 11))))
            return chance.choice([str.lower, str.title, str.upper])(names[-1])

        def number():
            national = digits(10)
            separator = chance.choice(["", " ", "-", ".", "/", ", ", "\u2011", "\u00a0", "%20", "_"])
            size = chance.choice([1, 2, 3, 10])
            grouped = separator.join(national[at : at + size] for at in range(0, 10, size))
            spell = chance.choice([str, str, lambda text: "".join(f"%{byte:02X}" for byte in text.encode())])
            return spell(chance.choice(["+49", "0", "0049 ", "tel:+49", "", name()]) + grouped)

        def sentence():
            return f'{name()} {name()} at {number()}, said "{name()}" <{name()}> sip:{name()}@{name()}.example'

        def references(text):
            return "".join(f"&#{ord(each)};" for each in text)

        imsi, own, target, password = "26201" + digits(10), digits(10), digits(10), digits(8)[:4]
        numbers.pop()
        subscriber = f"imsi = {imsi}\nimpi = {name()}@ims.example.net\nimpu = sip:{name()}@ims.example.net, tel:+49{own}\n"
        document = f"""<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap" xmlns:v="urn:vendor"
            xmlns:cp="urn:ietf:params:xml:ns:common-policy"><!-- {name()} {digits(9)} --><?note {name()}?>
            <communication-diversion active="true"><cp:ruleset><cp:rule id="{name()}{digits(9)}">
            <cp:conditions><cp:identity><cp:one id="{references('tel:+49' + digits(10))}"/>
            <cp:many domain="{name()}.example"/></cp:identity></cp:conditions>
            <cp:actions><forward-to><target>sip:{name()}@{name()}.example</target></forward-to></cp:actions></cp:rule>
            <cp:rule id="{name()}"><cp:conditions><busy/></cp:conditions><cp:actions><forward-to>
            <target>tel:+49{target[:2]}<!-- -->{target[2:]}</target></forward-to></cp:actions></cp:rule></cp:ruleset>
            </communication-diversion><v:data owner='{name()}'>{escape(sentence())}<![CDATA[{sentence()}]]></v:data>
            </simservs>"""
        quirk = chance.choice(["utf-16", "gzip", "character-references", "cdata", "respell-targets=national", "tmpi"])
        keys = [f"header=X-IMEI: {digits(15)}", f"user-agent={name()}/{digits(15)}", f"digest-username={name()}"]
        network = [f"--quirk={quirk}", f"--quirk=realm-host={name()}.example", f"--root=/{name()}"]
        card = [f"--quirk=voicemail=+49{digits(10)}"]
        with Line(network, card, [*keys, f"naf-host={names[-2]}.example"], subscriber, document) as line:
            run("xcapctl", "identities", f"+49{digits(10)}", f"sip:{name()}@ims.example.net")
            self.assertEqual(run("xcapctl", "mmi", f"**21*0{target}#").returncode, 0)
            line.tell(f"fault phrase={sentence()}")
            run("xcapctl", "activate", "cfnr", "voicemail", "--rule", name(), "--caller", f"+49{digits(10)}")
            self.assertEqual(run("xcapctl", "activate", "cfb", f"+49{digits(10)}").returncode, 4)
            run("xcapctl", "mmi", f"*33*{password}#")
            report = line.report()

        self.assertEqual(report.count("[operation"), 6)
        plain = re.sub(r"&#(\d+);", lambda found: chr(int(found[1])), unquote(report)).lower()
        views = report, plain, re.sub(r"[^a-z0-9\n]", "", plain)
        for secret in names + [each for planted in numbers + ["89001012345678901234"] for each in spellings(planted)]:
            self.assertEqual([row for view in views for row in view.splitlines() if secret in row], [], secret)
        self.assertIn("argument: *33*0000#", report)
        dialled = re.search(r"argument: \*\*21\*0(\d{10})#", report)[1]
        self.assertRegex(report, rf"tel:(\+49|0){dialled}", "equal numbers stay equal, with and without the country")
        for kept in "operator: 26201", 'xmlns:v="urn:vendor"', "<v:data owner=", "< 409", ": ETag:", "constraint-failure":
            self.assertIn(kept, report)

    def test_of_a_failed_change_is_small_and_tells_what_happened(self):
        with Line(["--fault=precondition", "--fault=rival"]) as line:
            error = json.loads(run("xcapctl", "--json", "activate", "conditional-forwarding", NUMBER).stdout)["error"]
            for _ in range(30):
                run("xcapctl", "status")
            doctor = run("xcapctl", "doctor").stdout
            report = line.report()
        self.assertLess(len(report), 64000)
        for part in "modem: xcapsim", "ok bootstrap", f"outcome: {error['name']}", "> AUTHENTICATE 0088008122 (34 bytes)", "< 412":
            self.assertIn(part, report)
        self.assertIn("Nothing was written, so a change may still be refused", doctor)
        self.assertRegex(doctor, rf"Last failed change: Activate at .*: {error['name']}")
        self.assertIn("Incoming calls are", doctor)
        self.assert_replayed(report, 6)

    def test_replays_each_kind_of_call_also_with_a_key_from_before(self):
        with Line(["--quirk=only-service", "--quirk=barring-password"]) as line:
            run("xcapctl", "activate", "cfb", NUMBER)
            run("xcapctl", "backup", line.folder / "backup")
            for commands in (
                ["mmi **61*+15555550101**15#", "mmi *33*1234#", "mmi *33*9999#", "mmi **03*330*1234*4321*4321#", "status cfnr"],
                ["explain incoming --when busy", "identities +15555550177", "identities", "activate cw", "deactivate cfb --erase"],
                [f"restore {line.folder}/backup --password 4321", "xcap get simservs/communication-waiting",
                 "xcap put simservs/communication-waiting/@active " + str(line.write("value", '"true"')),
                 "apply " + str(line.write("wanted", '{"cfu": {"state": "active", "target": "+15555550122"}}')), "status"],
            ):
                for command in commands:
                    run("xcapctl", *command.split())
                self.assertGreaterEqual(replay(report := line.report()).stdout.count(", now "), 6)
                self.assert_replayed(report, report.count("[operation"))

    def test_hides_what_our_own_messages_quote(self):
        phrase = 'Target "48213" of rule "work" of "Will Long" refused'
        document = f"""<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"
            xmlns:cp="urn:ietf:params:xml:ns:common-policy"><communication-diversion><cp:ruleset><cp:rule id="100">
            <cp:conditions><cp:identity><cp:one id="tel:{NUMBER}"/></cp:identity></cp:conditions></cp:rule>
            <cp:rule id="cfu"><cp:actions><forward-to><target>48213</target></forward-to></cp:actions></cp:rule>
            </cp:ruleset></communication-diversion></simservs>"""
        with Line(keys=["bsf=http://my-home-1.example:7", "naf-host=127.0.0.1"], document=document, network=["--auth=none"]) as line:
            self.assertEqual(run("xcapctl", "deactivate", "rule/100").returncode, 0)
            run("xcapctl", "activate", "cfu", "--if-version", "v" * 100000)
            line.tell(f"fault phrase={phrase}")
            run("xcapctl", "activate", "cfu", NUMBER)
            report = line.report()
        self.assertIn("calls: Incoming calls are forwarded to", report)
        self.assertNotRegex(report, r"(?<![\d:])(?<!port )48213|work\"|Will|Long|home|example")
        self.assertIn("Deactivate rule/100: recorded ok", self.assert_replayed(report, 3))

    def test_doctor_knows_that_a_change_has_succeeded_since(self):
        with Line(["--fault=phrase"]) as line:
            run("xcapctl", "activate", "cw")
            line.tell("clear")
            for command in ["activate", "cw"], *[["status"]] * 8:
                run("xcapctl", *command)
            self.assertRegex(run("xcapctl", "doctor").stdout, r"change\s+has\s+succeeded\s+since")

    def test_is_written_where_the_line_does_not_work(self):
        with Line() as line:
            line.tell("remove", line.card)
            self.assertIn("FAIL card", report := line.report())
            self.assertIn("the card has failed", replay(report).stdout)
            line.log()
            self.assertIn("FAIL daemon", report := line.report())
        self.assertEqual(replay(report).returncode, 0)

    def test_with_another_outcome_is_told_apart(self):
        report = (HERE / "reports/refused-change.txt").read_text()
        done = replay(report.replace("outcome: Rejected", "outcome: Forbidden"))
        self.assertEqual(done.returncode, 1)
        self.assertIn("recorded Forbidden, now Rejected", done.stdout)

    def test_as_people_pass_it_on_is_read_or_refused_with_the_cause(self):
        report = (HERE / "reports/refused-change.txt").read_text()
        indented = "".join(f"    {row}  \n" for row in report.splitlines())
        for variant in "\ufeff" + report.replace("\n", "\r\n"), f"It fails here:\n```\n{indented}```\n", report.rstrip():
            self.assert_replayed(variant, 2)
        for variant, cause in (
            (report[: len(report) // 2].rpartition("\n")[0], "cut short"),
            (report.replace("report 1", "report 2"), "format 2"),
            (report + " " * (5 << 20), "larger than"),
            (report.replace("body 1", ""), "damaged at line"),
            (report.replace("call: Activate", ""), "damaged"),
            (report.replace("timeout u: 20", "timeout u: soon"), "damaged"),
            (report.encode("utf-16"), "UTF-8"),
            ("", "no report"),
        ):
            done = replay(variant)
            self.assertEqual(done.returncode, 2, cause)
            self.assertIn(cause, done.stderr)

    def test_the_log_has_a_line_for_each_change_and_finding(self):
        with Line() as line:
            before = line.write("before", line.tell("get")["document"])
            for _ in range(2):
                run("xcapctl", "mmi", f"**21*{NUMBER}#")
            line.tell(f"load {before}")
            run("xcapctl", "status")
            run("xcapctl", "identities", NUMBER)
            listed = json.loads(run("xcapctl", "--json", "identities").stdout)["identities"]
            self.assertEqual(listed[0], {"uri": f"tel:{NUMBER}", "source": "given", "in-use": False})
            run("xcapctl", "status")
            self.assertRegex(run("xcapctl", "identities").stdout, r"in use +card +sip:001010123456789@")
            next(line.folder.glob("*.identities")).write_text("xcapd identities 1\ntel:")
            run("xcapctl", "reset")
            self.assertIn("xcapctl report", run("xcapctl", "--trace", "status").stderr)
            log = line.log()
        for part in (
            "activate by MMI code for user 0: cfu: changed cfu\n",
            "activate by MMI code for user 0: cfu: no service has changed\n",
            "found changed on the server: cfu\n",
            "holds the identities is damaged",
        ):
            self.assertEqual(log.count(part), 1, part + log)
        self.assertNotIn("5550100", log)


if __name__ == "__main__":
    unittest.main()
