"""A proxy on a port of loopback. After each write it passes one read on, and answers the next as before the write."""

import http.client
import http.server
import sys
import urllib.parse


class Proxy(http.server.BaseHTTPRequestHandler):
    latest = None
    former = None
    reads = 0

    def forward(self) -> None:
        url = urllib.parse.urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server = http.client.HTTPConnection(url.netloc)
        server.request(self.command, self.path.split(url.netloc, 1)[1], body or None, dict(self.headers))
        reply = server.getresponse()
        answer = (reply.status, reply.getheaders(), reply.read())
        if self.command != "GET":
            Proxy.former, Proxy.reads = Proxy.latest, 0
        else:
            Proxy.latest, Proxy.reads = answer, Proxy.reads + 1
            if Proxy.reads == 2 and Proxy.former:
                answer = Proxy.former
        self.send_response_only(answer[0])
        for name, value in answer[1]:
            self.send_header(name, value)
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(answer[2])
        self.close_connection = True

    do_GET = do_PUT = do_DELETE = forward


listener = http.server.HTTPServer(("127.0.0.1", int(sys.argv[1])), Proxy)
print("ready", flush=True)
listener.serve_forever()
