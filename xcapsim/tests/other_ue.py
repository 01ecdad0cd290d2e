"""A UE for case 8.11 that shares no code with xcapd or xcapsim. It conforms until one of its habits is changed.

Its card runs the test algorithm of TS 34.108 8.1.2. It only ever connects to the two addresses that it is given.
"""

import base64
import hashlib
import hmac
import http.client
import re
import time
from dataclasses import dataclass, field
from urllib.parse import urlsplit

KEY = bytes(range(16))
HOME = "ims.mnc001.mcc001.3gppnetwork.org"
IMSI_IMPI = f"001010123456789@{HOME}"
IMPU = f"sip:+15555550142@{HOME}"
SECOND_IMPU = "tel:+15555550142"
SUBSCRIBER = f"algorithm = xor\nk = {KEY.hex()}\nimpu = {IMPU}\nimpu = {SECOND_IMPU}\n"
BSF_NAME = "bsf.mnc001.mcc001.pub.3gppnetwork.org"

DOCUMENT = """<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap"
  xmlns:p="urn:ietf:params:xml:ns:common-policy"><communication-diversion><p:ruleset><p:rule id="rule1">
  <p:conditions>{marker}<busy/>{condition}</p:conditions>
  <p:actions><forward-to><target>{target}</target><notify-caller>true</notify-caller></forward-to></p:actions>
</p:rule></p:ruleset></communication-diversion>{more}</simservs>"""


def md5(*parts):
    return hashlib.md5(b":".join(part if isinstance(part, bytes) else part.encode() for part in parts)).hexdigest()


def challenge_in(response):
    pairs = re.findall(r'(\w+)=(?:"([^"]*)"|([^, ]*))', response.getheader("WWW-Authenticate"))
    return {name: quoted or bare for name, quoted, bare in pairs}


@dataclass
class Ue:
    impi: str = IMSI_IMPI
    bsf_host: str = BSF_NAME
    bsf_realm: str = BSF_NAME
    bsf_agent: str = "other/1 3gpp-gba-tmpi"
    answer_agent: str = ""  # in the second request to the BSF, if it differs
    bsf_path: str = "/"
    bsf_uri: str = ""
    first_nonce: str = ""
    bsf_nc: int = 1
    gba_u: bool = False
    tmpi_name: str = ""  # the BSF's name in the TMPI; without one, it always sends the IMPI
    host: str = "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org"
    agent: str = "other/1 3gpp-gba"
    headers: dict = field(default_factory=dict)
    xui: str = IMPU
    nc: int = 1
    qop_spelling: str = "{}"
    hashes_body: bool = True
    checks_realm: bool = False
    first: tuple = ()  # method, path and body of a request before the write; {} in the path is the document
    target: str = "tel:+15555550100"
    condition: str = ""
    more: str = ""
    tmpi: str = ""
    # For each step, what it does before the last write: a pause in seconds, a method, or the changes to a document.
    activation: tuple = ()
    deactivation: tuple = ()

    def act(self, root, bsf, activate):
        """Bootstraps afresh for each request."""
        self.root, self.bsf = root, bsf
        path = f"/simservs.ngn.etsi.org/users/{self.xui}/simservs.xml"
        if self.first:
            self.request(self.first[0], self.first[1].format(path), self.first[2])
        marker = "" if activate else "<rule-deactivated/>"
        for action in *(self.activation if activate else self.deactivation), {}:
            if isinstance(action, dict):
                self.request("PUT", path, DOCUMENT.format_map({"marker": marker, **vars(self), **action}))
            elif isinstance(action, str):
                self.request(action, path, "")
            else:
                time.sleep(action)

    def request(self, method, path, body):
        headers = {"Host": self.host, "User-Agent": self.agent, **self.headers}
        headers["Content-Type"] = "application/vnd.etsi.simservs+xml"
        response = self.send(self.root, method, path, headers, body)
        if response.status != 401:
            return
        challenge = challenge_in(response)
        naf = challenge["realm"].partition("@")[2]
        if (self.checks_realm and naf != self.host) or not (btid := self.bootstrap()):
            return
        password = base64.b64encode(self.derive(naf, "0100000002"))
        hashed = body if self.hashes_body else ""
        headers["Authorization"] = self.answer(challenge, btid, password, method, path, hashed, self.nc)
        self.send(self.root, method, path, headers, body)

    def bootstrap(self):
        username, self.tmpi = self.tmpi or self.impi, ""
        uri = self.bsf_uri or self.bsf_path
        headers = {"Host": self.bsf_host, "User-Agent": self.bsf_agent}
        headers["Authorization"] = (
            f'Digest username="{username}", realm="{self.bsf_realm}", nonce="{self.first_nonce}", uri="{uri}", '
            'response=""'
        )
        response = self.send(self.bsf, "GET", self.bsf_path, headers)
        if response.status != 401:
            return self.bootstrap() if username != self.impi else None
        challenge = challenge_in(response)
        self.rand = base64.b64decode(challenge["nonce"])[:16]
        out = bytes(a ^ b for a, b in zip(KEY, self.rand))
        self.ks = out[1:] + out[:1] + out[2:] + out[:2]
        res = out[:-1] + bytes([out[-1] ^ self.gba_u])
        headers["User-Agent"] = self.answer_agent or self.bsf_agent
        headers["Authorization"] = self.answer(challenge, username, res, "GET", uri, "", self.bsf_nc)
        response = self.send(self.bsf, "GET", self.bsf_path, headers)
        if response.status != 200:
            return None
        if self.tmpi_name:
            self.tmpi = base64.b64encode(self.derive(self.tmpi_name, "0100000100")[:24]).decode()
            self.tmpi += "@tmpi.bsf.3gppnetwork.org"
        return re.search("<btid>(.*)</btid>", response.text)[1]

    def derive(self, name, protocol):
        """TS 33.220 B.3."""
        parts = b"gba-me", self.rand, self.impi.encode(), name.encode() + bytes.fromhex(protocol)
        return hmac.digest(self.ks, b"\1" + b"".join(part + len(part).to_bytes(2, "big") for part in parts), "sha256")

    def answer(self, challenge, username, password, method, uri, body, count):
        realm, nonce, qop, nc = challenge["realm"], challenge["nonce"], challenge["qop"], f"{count:08x}"
        ha2 = md5(method, uri, md5(body)) if qop == "auth-int" else md5(method, uri)
        digest = md5(md5(username, realm, password), nonce, nc, "c", qop, ha2)
        return (
            f'Digest username="{username}",realm="{realm}",nonce="{nonce}",uri="{uri}",response="{digest}",nc={nc},'
            f'cnonce="c",qop={self.qop_spelling.format(qop)},opaque="{challenge["opaque"]}",'
            f'algorithm={challenge["algorithm"]}'
        )

    @staticmethod
    def send(url, method, path, headers, body=None):
        connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response
