"""A webhook on 127.0.0.1."""

import contextlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

SECRET = "T000-secret"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = self.server.answers.pop(0) if self.server.answers else self.server.status
        self.server.requests += 1
        self.server.times.append(time.monotonic())
        if status == 200:
            self.server.received.append(body)
        if status is not None:
            self.send_response(status)
            self.end_headers()
            self.wfile.write(self.server.body.encode())

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def webhook():
    """It gives its `answers` first and then `status`; None cuts the connection."""
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/{SECRET}"
        server.status, server.answers, server.received, server.requests = 200, [], [], 0
        server.times, server.body = [], ""
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
