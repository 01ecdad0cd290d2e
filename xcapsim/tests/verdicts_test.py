"""usage: verdicts_test.py XCAPSIM

Plays the operator of `xcapsim run 8.11`, with UEs that differ from a conforming one in a single habit.
"""

import json
import subprocess
import sys
import tempfile
import unittest

from other_ue import BSF_NAME, HOME, IMPU, IMSI_IMPI, KEY, SECOND_IMPU, SUBSCRIBER, Ue

XCAPSIM = sys.argv.pop(1)
INTENDED = "X-3GPP-Intended-Identity"
ISIM = "impi = alice@operator.example\n"
BAR_ALL = """<incoming-communication-barring active="{}"><p:ruleset><p:rule id="all">
  <p:actions><allow>false</allow></p:actions></p:rule></p:ruleset></incoming-communication-barring>"""


def judge(ue, *options, subscriber=""):
    """Returns the exit code, and the case's event. `ue` may be a function of the BSF's HOST:PORT."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(SUBSCRIBER + subscriber)
        file.flush()
        command = [XCAPSIM, "run", *options, "8.11", "--json", "--settle", "0", "--subscriber", file.name]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True) as run:
            try:
                ready = json.loads(run.stdout.readline())
                ue = ue(ready["bsf"].removeprefix("http://").rstrip("/")) if callable(ue) else ue
                for line in run.stderr:
                    if "On the UE:" in line:
                        ue.act(ready["xcap-root"], ready["bsf"], ": activate" in line)
                        print(file=run.stdin, flush=True)
                return run.wait(), json.loads(run.stdout.readline())
            finally:
                run.kill()


class Verdicts(unittest.TestCase):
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


unittest.main()
