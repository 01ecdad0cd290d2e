"""usage: verdicts_test.py XCAPSIM

Plays the operator of `xcapsim run 8.11`, with UEs that differ from a conforming one in a single habit.
"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from other_ue import BSF_NAME, DOCUMENT, HOME, IMPU, IMSI_IMPI, KEY, SECOND_IMPU, SUBSCRIBER, Ue

XCAPSIM = sys.argv.pop(1)
INTENDED = "X-3GPP-Intended-Identity"
ISIM = "impi = alice@operator.example\n"
BAR_ALL = """<incoming-communication-barring active="{}"><p:ruleset><p:rule id="all">
  <p:actions><allow>false</allow></p:actions></p:rule></p:ruleset></incoming-communication-barring>"""


STRANGER = "tel:+15555550666"
OFF = "<rule-deactivated/>"
TRIGGERS = Path(__file__).resolve().parents[2] / "scripts/triggers"
DIGEST = "--digest-password", "sesame"


def judge(ue, *options, subscriber="", settle="0", hasty=False):
    """Returns the exit code, and the case's event. `ue` may be a function of the BSF's HOST:PORT.

    A hasty operator presses Enter before the UE acts.
    """
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(SUBSCRIBER + subscriber)
        file.flush()
        command = [XCAPSIM, "run", *options, "8.11", "--json", "--settle", settle, "--subscriber", file.name]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True) as run:
            try:
                ready = json.loads(run.stdout.readline())
                ue = ue(ready["bsf"].removeprefix("http://").rstrip("/")) if callable(ue) else ue
                for line in run.stderr:
                    if "On the UE:" in line:
                        if hasty:
                            print(file=run.stdin, flush=True)
                        ue.act(ready["xcap-root"], ready["bsf"], ": activate" in line)
                        if not hasty:
                            print(file=run.stdin, flush=True)
                return run.wait(), json.loads(run.stdout.readline())
            finally:
                run.kill()


def run_curl(*options, trigger=f"DIGEST_PASSWORD=sesame '{TRIGGERS}/curl'"):
    command = [XCAPSIM, "run", "--trigger", trigger, *options]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def own_document(more="", marker=OFF):
    return DOCUMENT.format(marker=marker, condition="", target="tel:+15555550100", more=more)


class Verdicts(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def saved(self, text, encoding="utf-8"):
        path = self.folder / "start.xml"
        path.write_bytes(text.encode(encoding))
        return str(path)

    def expect(self, verdict, severity, text, ue, *options, **keys):
        with self.subTest(ue=ue, options=options):
            code, case = judge(ue, *options, **keys)
            findings = [finding for step in case["steps"] for finding in step["findings"]]
            self.assertEqual((case["verdict"], code), (verdict, {"pass": 0, "fail": 1}.get(verdict, 3)), findings)
            self.assertEqual({finding["severity"] for finding in findings}, {severity} - {None}, findings)
            self.assertEqual(case["warnings"], len(findings) if severity == "warning" else 0)
            if severity:
                self.assertIn(text, findings[0]["finding"])
                self.assertEqual(findings[0]["basis"].startswith("required by"), severity == "failure")

    def passes(self, *arguments, **keys):
        self.expect("pass", None, "", *arguments, **keys)

    def warns(self, *arguments, **keys):
        self.expect("pass", "warning", *arguments, **keys)

    def fails(self, *arguments, **keys):
        self.expect("fail", "failure", *arguments, **keys)

    def test_conforming_ues_pass_without_a_warning(self):
        self.passes(Ue())
        self.passes(lambda bsf: Ue(bsf_host=bsf, bsf_realm=bsf.partition(":")[0], host="127.0.0.1"))
        self.passes(Ue(bsf_host=BSF_NAME.upper() + ":80"))
        self.passes(Ue(bsf_host=BSF_NAME + ":80", bsf_uri=f"http://{BSF_NAME}/"))
        self.passes(Ue(bsf_agent="3gpp-gba;3gpp-gba-tmpi (Linux)", agent="other (a; b) 3gpp-gba"))
        self.passes(Ue(xui="sip:" + IMSI_IMPI, headers={INTENDED: f'"{SECOND_IMPU}"'}))
        self.passes(Ue(headers={INTENDED: f'"sip:+15555550142:1234@{HOME}"'}))
        self.passes(Ue(first=("GET", "{}/~~/simservs/communication-waiting", "")))
        self.passes(Ue(first=("GET", "/xcap-caps/global/index", ""), more=BAR_ALL.format("false")))

    def test_the_product_tokens(self):
        for agent in "other/1", "3gpp-gba", "3gpp-gba-tmpi2", "other (no 3gpp-gba-tmpi here)":
            self.fails("no 3gpp-gba-tmpi", Ue(bsf_agent=agent))
        self.fails("no 3gpp-gba-tmpi", Ue(answer_agent="other/1"))
        self.fails("no 3gpp-gba in", Ue(agent="3gpp-gba-tmpi"))
        self.warns("only 3gpp-gba-uicc", Ue(agent="3gpp-gba-uicc"))

    def test_the_servers_names(self):
        for host in "bsf.wrong.example", "bsf.mnc01.mcc001.pub.3gppnetwork.org", BSF_NAME + ":81", "192.0.2.1":
            self.fails(f'Host "{host}"', Ue(bsf_host=host))
        self.fails('realm "wrong.example"', Ue(bsf_realm="wrong.example"))
        self.warns(f'realm "{HOME}"', Ue(bsf_realm=HOME))
        self.warns('Host "xcap.lab.example"', Ue(host="xcap.lab.example"))

    def test_the_bsfs_name_follows_the_application(self):
        impi, name = "alice@operator.example", "bsf.operator.example"
        self.passes(Ue(impi=impi, bsf_host=name, bsf_realm=name, host="xcap.operator.example"), subscriber=ISIM)
        self.fails("Host", Ue(impi=impi, bsf_realm=name), subscriber=ISIM)
        self.warns("with the IMSI", Ue(), subscriber=ISIM)

    def test_the_digests(self):
        self.fails("not empty", Ue(first_nonce="old"))
        self.fails("another path", Ue(bsf_path="/bsf"))
        self.fails("another nc", Ue(bsf_nc=2))
        self.fails("no subscriber", Ue(impi="stranger@" + HOME))
        self.warns("nc does not count", Ue(nc=2))
        self.warns("qop in quotes", Ue(qop_spelling='"{}"'))
        self.warns("Basic", Ue(headers={"Authorization": "Basic YTpi"}))

    def test_the_identities(self):
        self.fails('"sip:stranger@example.org"', Ue(headers={INTENDED: '"sip:stranger:1234@example.org"'}))
        self.fails("not a public identity", Ue(headers={INTENDED: '"sip:+15555550142@example.org;user=phone"'}))
        self.passes(Ue(headers={INTENDED: f'"{IMPU};user=phone"'}))
        self.fails("no such user", Ue(xui="sip:stranger@example.org"))
        self.warns("double quotes", Ue(headers={INTENDED: IMPU}))
        self.warns("double quotes", Ue(headers={INTENDED: f'"<{IMPU}>"'}))
        self.warns("not the default public identity", Ue(xui=SECOND_IMPU))

    def test_requests_besides_the_write(self):
        self.warns("OPTIONS", Ue(first=("OPTIONS", "{}", "")))
        self.warns("got 404", Ue(first=("GET", "/resource-lists/users/x/index", "")))
        self.warns("not-well-formed", Ue(first=("PUT", "{}", "<simservs")))
        self.fails("got 400", Ue(first=("GET", "{}/~~/simservs/unbound:rule", "")))

    def test_the_document(self):
        self.fails("<media>video</media>", Ue(condition="<media>video</media>"))
        self.fails("forwards to", Ue(target=f"sip:+15555550101@{HOME};user=phone"))
        self.warns("<media>", Ue(condition="<media>audio</media>"))
        self.warns("spells the target", Ue(target=f"sip:+15555550100@{HOME};user=phone"))
        self.warns("also bars calls", Ue(more=BAR_ALL.format("true")))
        self.warns("also switched on <communication-waiting>", Ue(more="<communication-waiting/>"))

    def test_json_shows_no_secret_that_the_ue_has_stored(self):
        for target, shown in (f"tel:{KEY.hex()}", "tel:***"), ("sip:a:7391@b", "sip:a:***@b"), ("tel:sesame", "tel:***"):
            _, case = judge(Ue(target=target), subscriber="digest-password = sesame\n")
            self.assertIn(f"<target>{shown}</target>", case["steps"][0]["document"])
            self.assertNotIn(target, json.dumps(case))
        _, case = judge(Ue(), subscriber="digest-password = xcap\n")
        self.assertIn('/simservs/xcap"', case["steps"][0]["document"])

    def test_gba_u_and_auth_int(self):
        self.passes(Ue(gba_u=True), "--quirk", "gba-u", "--quirk", "auth-int")
        self.fails("expected RES", Ue(), "--quirk", "gba-u")
        self.fails("digest is wrong", Ue(hashes_body=False), "--quirk", "auth-int")

    def test_tmpi(self):
        self.passes(Ue(tmpi_name=BSF_NAME), "--quirk", "tmpi")
        self.passes(Ue(tmpi_name=BSF_NAME), "--quirk", "forget-tmpi=403")
        self.passes(Ue(tmpi="old@tmpi.bsf.3gppnetwork.org"))
        self.fails("TMPI is not the one", Ue(tmpi_name="bsf.wrong.example"), "--quirk", "tmpi")
        self.fails("offered none", Ue(tmpi_name=BSF_NAME))
        self.warns("holds a TMPI", Ue(), "--quirk", "tmpi")

    def test_a_quirk_is_not_held_against_the_ue(self):
        self.passes(Ue(), "--quirk", "no-auth", "--quirk", "ss-prefix")
        attribute = ("DELETE", "{}/~~/simservs/communication-diversion/@active", "")
        self.passes(Ue(first=attribute), "--quirk", "only-document", "--quirk", "refuse-with=400")
        default = ("GET", f"/simservs.ngn.etsi.org/users/{IMPU}/simservs.xml", "")
        self.passes(Ue(first=default, xui=SECOND_IMPU), "--quirk", "last-identity", "--quirk", "guess-403")
        self.expect("inconclusive", "inconclusive", "starting document", Ue(), "--quirk", "own-ids")
        self.expect("inconclusive", "inconclusive", "need not", Ue(checks_realm=True), "--quirk", "realm-host")
        self.expect("inconclusive", "inconclusive", "need not", Ue(), "--quirk", "stale")
        self.expect("inconclusive", "inconclusive", "no UE can", Ue(), "--quirk", "only-attribute")
        self.warns("names another server", Ue(), "--quirk", "realm-host")

    def test_every_stored_write_is_judged(self):
        stranger = {"target": STRANGER, "marker": ""}
        self.warns(f'forward calls to "{STRANGER}"', Ue(activation=(stranger,)))
        self.warns(f'forward calls to "{STRANGER}"', Ue(deactivation=(stranger,)))
        self.warns("bar calls", Ue(activation=({"more": BAR_ALL.format("true")},)))
        self.warns("<communication-waiting> active", Ue(deactivation=({"more": "<communication-waiting/>"},)))
        self.warns("deleted the whole document", Ue(activation=("DELETE",)))
        self.warns('forward calls to "tel:+15555550100"', Ue(deactivation=({}, {"marker": ""})))

    def test_a_change_may_take_several_writes(self):
        self.passes(Ue(activation=({"marker": OFF, "target": STRANGER}, {"marker": OFF}, {})), "--strict")
        self.passes(Ue(deactivation=({"marker": ""}, {})), "--strict")
        self.passes(Ue(first=("DELETE", "{}/~~/simservs/communication-diversion", "")), "--strict")

    def test_a_ue_may_think_before_any_write(self):
        self.passes(Ue(activation=("GET", 0.5), deactivation=({"marker": ""}, 0.5)), settle="0.1", hasty=True)
        slow = f"""ue() {{
            curl -s --noproxy '*' "$XCAPSIM_ROOT/xcap-caps/global/index"
            (sleep 0.5; DIGEST_PASSWORD=sesame '{TRIGGERS}/curl' "$@") >/dev/null 2>&1 &
        }}; ue"""
        run = run_curl("8.1", "--auth", "digest", *DIGEST, "--settle", "0.1", trigger=slow)
        self.assertEqual(run.returncode, 0, run.stdout)
        self.fails("forwards to", Ue(target=STRANGER), "--timeout", "0.3", settle="0.05")

    def test_strict_shows_in_every_format(self):
        junit, page = self.folder / "r.xml", self.folder / "r.html"
        code, case = judge(Ue(nc=2), "--strict", "--junit", junit, "--report", page)
        self.assertEqual((code, case["verdict"], case["strict"], case["warnings"]), (1, "fail", True, 1))
        self.assertIn("fails under --strict", ElementTree.parse(junit).find(".//failure").get("message"))
        self.assertIn("under --strict a warning fails", page.read_text())
        self.assertIn("Ut test report <span class=\"badge fail\">", page.read_text())

    def test_a_fault_is_not_held_against_the_ue(self):
        self.passes(Ue(activation=({},)), "--fault", "error-before=1", "--fault", "error-status=400")
        for fault in "store-nothing", "status=403", "bsf-status=403", "phrase":
            self.expect("inconclusive", "inconclusive", "faults", Ue(), "--fault", fault)
        self.fails("forwards to", Ue(target=STRANGER), "--fault", "naf-wrong-rspauth")
        start = self.saved(own_document().replace("0100", "0101"))
        self.expect("inconclusive", "inconclusive", "faults", Ue(), "--fault", "truncate-target", "--document", start)

    def test_a_labs_own_document(self):
        barring = BAR_ALL.format("true")
        for encoding in "utf-8", "utf-8-sig", "utf-16":
            start = self.saved(own_document(barring).replace("\n", "\r\n"), encoding)
            self.passes(Ue(more=barring), "--strict", "--document", start)
        self.warns("removed <incoming-communication-barring>", Ue(), "--document", start)
        self.warns("changed <incoming", Ue(more=BAR_ALL.format("false")), "--document", start)
        self.passes(Ue(), "--document", self.saved(own_document().replace("rule1", "cfb")))
        on = self.saved(own_document(marker=""))
        self.expect("inconclusive", "inconclusive", "already on", Ue(), "--document", on)

    def test_a_bad_option_stops_the_run_before_it_starts(self):
        page = self.folder / "r.html"
        page.write_text("filed")
        for text, *options in (
            ("no fault 'nonsense'", "--fault", "nonsense"),
            ("is a quirk", "--fault", "tmpi"),
            ("sha-1|sha-256", "--quirk", "gba-u=md5"),
            ("cannot read", "--document", self.folder / "missing"),
            ("cannot read", "--document", ""),
            ("not well-formed", "--document", "/dev/null"),
            ("must be <simservs", "--document", self.saved("<simservs/>")),
            ("KEY=VALUE", "--note", "device"),
            ("KEY=VALUE", "--note", "=x"),
            ("twice", "--note", "device=a", "--note", "Device=b"),
            ("needs --digest-password", "8.39a"),
            ("needs --auth gba", "8.39", "--auth", "none"),
        ):
            run = run_curl("8.1", "--report", page, *options)
            self.assertEqual((run.returncode, run.stdout, page.read_text()), (2, "", "filed"), options)
            self.assertIn(text, run.stderr)

    def test_a_report_has_what_a_lab_files(self):
        junit, page, key, chain = (self.folder / name for name in ("r.xml", "r.html", "key", "chain"))
        certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab"
        names = "-addext", "subjectAltName=IP:127.0.0.1"
        subprocess.run([*certify.split(), *names, "-keyout", key, "-out", chain], capture_output=True, check=True)
        odd = '<b>"&\x1b[2J'
        run = run_curl(
            *("8.39a", *DIGEST, "--settle", "0", "--junit", junit, "--report", page),
            *("--tls-cert", chain, "--tls-key", key, "--quirk", "tls-cipher=AES-256-GCM", "--fault", "no-rspauth"),
            *("--note", "Device=Phone, 2=b", "--note", f"{odd}={odd}"),
            trigger=f"CURL_CA_BUNDLE='{chain}' DIGEST_PASSWORD=sesame '{TRIGGERS}/curl'",
        )
        self.assertEqual(run.returncode, 0, run.stdout)
        facts = {each.get("name"): each.get("value") for each in ElementTree.parse(junit).iter("property")}
        shown = '<b>"&\\u001b[2J'
        self.assertEqual((facts["note.device"], facts["note.tester"]), ("Phone, 2=b", "(not given)"))
        self.assertEqual((facts["note." + shown], facts["faults"]), (shown, "no-rspauth"))
        self.assertEqual(facts["tls"], "XCAP server: TLS1.3, TLS_AES_256_GCM_SHA384")
        self.assertIn("TS 34.229-5", facts["edition"])
        rows = {row.findtext("th"): row.findtext("td") for row in ElementTree.parse(page).iter("tr")}
        self.assertEqual((rows[shown], rows["TLS"]), (shown, facts["tls"]))
        self.assertIn(f"{shown}: {shown}", run.stdout)
        for text in run.stdout, page.read_text(), facts["caveat"]:
            self.assertIn("it is judged as 8.1", text)

    def test_a_case_on_authentication_takes_no_other(self):
        run = run_curl("8.39", "8.39a", *DIGEST, "--settle", "0", "--json")
        events = [json.loads(line) for line in run.stdout.splitlines()]
        self.assertEqual([event["verdict"] for event in events[1:3]], ["fail", "pass"])
        run = run_curl("all", "--settle", "0", trigger="true")
        self.assertIn("Left out: 8.39a, which needs --digest-password", run.stdout)


unittest.main()
