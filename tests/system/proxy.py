"""A proxy on a port of loopback. It prints each request, and says 502 where it cannot get through."""

import http.client
import http.server
import select
import socket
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

    def tunnel(self) -> None:
        print(self.requestline, flush=True)
        host, port = self.path.split(":")
        try:
            server = socket.create_connection((host, int(port)))
        except OSError:
            self.send_error(502)
            return
        self.send_response_only(200)
        self.end_headers()
        with server:
            while True:
                source = select.select([server, self.connection], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                (self.connection if source is server else server).sendall(data)

    do_GET = do_PUT = forward
    do_CONNECT = tunnel


with http.server.ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Proxy) as proxy:
    print("ready", flush=True)
    proxy.serve_forever()
