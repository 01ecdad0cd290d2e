"""Answers xcapd's requests as the operator's servers did in one operation of a report.

A report has no keys. The card's stand-in answers every challenge with the same ones, so the servers' proofs are made
anew from those. Where the operation began with a key from before, the exchanges that lead to one are made up.
"""

import base64
import contextlib
import hashlib
import hmac
import http.server
import re
import socket
import ssl
import threading
from urllib.parse import unquote

from recording import Exchange, Operation

RES, CK, IK = b"R" * 8, b"C" * 16, b"I" * 16
PASSWORD = "password"
BOOTSTRAPPED = (
    b'<BootstrappingInfo xmlns="uri:3gpp-gba"><btid>made-up@bsf</btid><lifetime>2999-01-01T00:00:00Z</lifetime>'
    b"</BootstrappingInfo>"
)


def parameters(header: str) -> dict[str, str]:
    return {name.lower(): quoted or bare for name, quoted, bare in re.findall(r'([\w-]+)=(?:"([^"]*)"|([^, ]*))', header)}


def digest(algorithm: str, *parts: str | bytes) -> str:
    name = {"sha-256": "sha256", "sha-512-256": "sha512_256"}.get(re.sub("^akav.-|-sess$", "", algorithm.lower()), "md5")
    return hashlib.new(name, b":".join(part if isinstance(part, bytes) else part.encode() for part in parts)).hexdigest()


class Script:
    """What is left to answer."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.left: list[Exchange] = []
        self.answered: list[Exchange] = []
        self.card_answers: list[str] = []
        self.strays: list[str] = []
        self.last_challenge = ""  # of an XCAP server
        self.impi, self.rand = "", b""
        self.bsf_is_made_up = False

    def start(self, operation: Operation) -> None:
        self.left, self.card_answers = list(operation.exchanges), list(operation.card_answers)
        self.answered, self.strays = [], []
        self.bsf_is_made_up = False

    def answer_for(self, request: Exchange) -> Exchange | None:
        with self.lock:
            found = self.for_bsf(request) if request.is_for_bsf else self.for_xcap_server(request)
            if found is None:
                self.strays.append(f"{request.method} {request.target}")
            return found

    def for_bsf(self, request: Exchange) -> Exchange | None:
        if not self.bsf_is_made_up:
            found = next((each for each in self.left if each.is_for_bsf and each.origin == request.origin), None)
            if found or any(each.is_for_bsf for each in self.answered + self.left):
                return found and self.use(found)
        if parameters(request.authorization).get("response"):
            self.bsf_is_made_up = False
            return Exchange("GET", request.origin, "", "", 200, [["Authentication-Info", 'rspauth="***"']], BOOTSTRAPPED)
        self.card_answers.insert(0, "accepts")
        challenge = f'Digest realm="bsf", nonce="{base64.b64encode(bytes(32)).decode()}", algorithm=AKAv1-MD5, qop="auth-int"'
        return Exchange("GET", request.origin, "", "", 401, [["WWW-Authenticate", challenge]])

    def for_xcap_server(self, request: Exchange) -> Exchange | None:
        """How often a read is repeated depends on timing, so reads are passed over or repeated, and writes never."""
        here = [each for each in self.left if not each.is_for_bsf and each.origin == request.origin]
        writes = [each for each in here if each.method != "GET"]
        if request.method != "GET":
            found = writes[0] if writes and writes[0].method == request.method else None
        else:
            reads = here[: here.index(writes[0])] if writes else here
            same = [each for each in reads if unquote(each.target) == unquote(request.target)]
            found = same[0] if same else None
            if not found:
                earlier = (each for each in reversed(self.answered) if each.method == "GET" and each.status != 401)
                return next((each for each in earlier if unquote(each.target) == unquote(request.target)), None)
        if found and found.authorization and not request.authorization:
            self.bsf_is_made_up = True
            return Exchange("GET", request.origin, "", "", 401, [["WWW-Authenticate", self.last_challenge]])
        if found and request.method != "GET":
            self.left = [each for each in self.left if each not in here[: here.index(found)]]
        return found and self.use(found)

    def use(self, exchange: Exchange) -> Exchange:
        self.left.remove(exchange)
        self.answered.append(exchange)
        return exchange

    def password_for(self, request: Exchange, cipher: int | None) -> str | bytes:
        realm = parameters(request.authorization).get("realm", "")
        if request.is_for_bsf:
            return RES
        if not realm.lower().startswith("3gpp-bootstrapping"):
            return PASSWORD
        # TS 33.220 B.3 and H.3.
        protocol = b"\1\0\0\0\2" if cipher is None else b"\1\0\1" + cipher.to_bytes(2)
        fields = b"gba-me", self.rand, self.impi.encode(), realm.partition("@")[2].split(";")[0].encode() + protocol
        return base64.b64encode(hmac.digest(CK + IK, b"\1" + b"".join(each + len(each).to_bytes(2) for each in fields), "sha256"))

    def proof_for(self, request: Exchange, answer: Exchange, cipher: int | None) -> str:
        """RFC 7616 3.5."""
        sent = parameters(request.authorization)
        algorithm, qop = sent.get("algorithm", "MD5"), sent.get("qop", "")
        secret = digest(algorithm, sent["username"], sent["realm"], self.password_for(request, cipher))
        if algorithm.lower().endswith("-sess"):
            secret = digest(algorithm, secret, sent["nonce"], sent["cnonce"])
        message = digest(algorithm, "", sent["uri"], *([digest(algorithm, answer.body)] if qop == "auth-int" else []))
        use = [sent["nc"], sent["cnonce"], qop] if qop else []
        proof = digest(algorithm, secret, sent["nonce"], *use, message + "wrong" * answer.wrong_proof)
        return f'rspauth="{proof}"' + (f', qop={qop}, cnonce="{sent["cnonce"]}", nc={sent["nc"]}' if qop else "")


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    server: "Listener"

    def respond(self) -> None:
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        host = re.sub(r":\d+$", "", self.headers["Host"]).strip("[]").lower()
        origin = "https" if self.server.tls else "http", host, self.server.server_address[1]
        request = Exchange(self.command, origin, self.path, self.headers.get("Authorization", ""))
        answer = self.server.script.answer_for(request)
        with contextlib.suppress(OSError):
            if answer and answer.status:
                self.send(request, answer)
            else:
                self.fail(answer.failure or "Timeout" if answer else "")

    do_GET = do_PUT = do_DELETE = do_POST = respond

    def send(self, request: Exchange, answer: Exchange) -> None:
        head = f"HTTP/1.1 {answer.status} \r\nContent-Length: {len(answer.body)}\r\n"
        for name, value in answer.headers:
            if name.lower() == "authentication-info" and "rspauth" in value and request.authorization:
                following = parameters(value).get("nextnonce")
                value = self.server.script.proof_for(request, answer, self.cipher())
                value += f', nextnonce="{following}"' if following else ""
            if name.lower() == "www-authenticate":
                value = re.sub("(?i)bootstrapping-uicc", "bootstrapping", value)  # the stand-in has no GBA_U
            if name.lower() not in ("content-length", "content-encoding", "transfer-encoding"):
                head += f"{name}: {value}\r\n"
        self.wfile.write(head.encode() + b"\r\n" + answer.body)

    def fail(self, error: str) -> None:
        """Brings that error about."""
        self.close_connection = True
        if error == "Timeout":
            self.rfile.read()
        elif error == "BadResponse":
            self.wfile.write(b"HTTP/1.1 200 \r\n\r\n")
            while True:
                self.wfile.write(b" " * 65536)

    def cipher(self) -> int | None:
        if not self.server.tls:
            return None
        return next(each["id"] & 0xFFFF for each in self.server.tls.get_ciphers() if each["name"] == self.connection.cipher()[0])

    def log_message(self, *_: object) -> None:
        """The player tells what matters."""


class Listener(http.server.ThreadingHTTPServer):
    address_family = socket.AF_INET6

    def __init__(self, port: int, script: Script, tls: ssl.SSLContext | None) -> None:
        self.script, self.tls = script, tls
        super().__init__(("::", port), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True, do_handshake_on_connect=False)
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def server_bind(self) -> None:
        self.socket.bind(self.server_address)  # the base class would look this machine's name up

    def handle_error(self, *_: object) -> None:
        """A client may hang up at any time."""
