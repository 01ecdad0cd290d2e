"""A proxy for plain HTTP on a port of loopback. It prints each request, and says 502 where it cannot get through."""

import http.client
import http.server
import sys
import urllib.parse


class Proxy(http.server.BaseHTTPRequestHandler):
    def forward(self) -> None:
        print(self.requestline, flush=True)
        url = urllib.parse.urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            server = http.client.HTTPConnection(url.netloc)
            server.request(self.command, self.path.split(url.netloc, 1)[1], body or None, dict(self.headers))
            reply = server.getresponse()
        except OSError:
            self.send_error(502)
            return
        self.send_response_only(reply.status)
        for name, value in reply.getheaders():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.read())

    do_GET = do_PUT = forward


with http.server.ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Proxy) as proxy:
    print("ready", flush=True)
    proxy.serve_forever()
