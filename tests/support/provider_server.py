"""A provider on 127.0.0.1 that answers as a test scripts it."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Reply:
    body: bytes | str = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    hang: bool = False
    #: Announce the whole body, send half and close.
    cut: bool = False


@dataclass
class Request:
    path: str
    query: dict
    headers: dict


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.scripts = {}
        self.closing = threading.Event()

    def answer(self, path, *replies):
        """Give the replies in turn, the last for ever: a Reply, a body, or a function of the request."""
        self.scripts[path] = list(replies)

    def reply_to(self, request):
        self.requests.append(request)
        script = self.scripts.get(request.path, [Reply(status=404)])
        reply = script.pop(0) if len(script) > 1 else script[0]
        reply = reply(request) if callable(reply) else reply
        return reply if isinstance(reply, Reply) else Reply(reply)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        reply = self.server.reply_to(
            Request(address.path, dict(parse_qsl(address.query)), dict(self.headers))
        )
        if reply.hang:
            self.server.closing.wait()
            return
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(body)} | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if reply.cut else body)

    def log_message(self, *arguments):
        pass


@contextmanager
def provider():
    with Provider() as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
