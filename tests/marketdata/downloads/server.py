"""A publisher on loopback, with the bad habits of real ones."""

import re
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Server(ThreadingHTTPServer):
    """Serves ``files``, a dict by path. Each GET of a file takes the next of its ``faults``."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.files, self.faults, self.asked = {}, {}, []
        self.head_fault = {}  # of every HEAD
        self.pauses = []  # that the client would have slept

    def misbehave(self, path, *faults):
        """A fault is a dict: ``status``, ``cut`` after so many bytes, ``start`` in place of the
        range asked for (0 ignores it), another ``content``, more ``headers``, or ``drop``."""
        self.faults[path] = list(faults)

    def starts(self, path):
        """The first byte that each request for a file asked for."""
        return [start for asked, start in self.asked if asked == path]

    def handle_error(self, request, address):
        """Clients hang up on answers that they do not want."""


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.answer(self.server.head_fault, 0)

    def do_GET(self):
        path = self.path[1:]
        start = int(re.search(r"\d+", self.headers.get("Range", "0"))[0])
        self.server.asked.append((path, start))
        fault = (self.server.faults.get(path) or [{}]).pop(0)
        self.wfile.write(self.answer(fault, fault.get("start", start))[: fault.get("cut")])

    def answer(self, fault, start):
        content = fault.get("content", self.server.files.get(self.path[1:]))
        if fault.get("drop"):
            return b""
        status = 206 if start else 200
        if content is None or "status" in fault or (start and start >= len(content)):
            status, content, start = fault.get("status", 404 if content is None else 416), b"", 0
        headers = {"Content-Length": len(content) - start, "ETag": f'"{zlib.crc32(content)}"'}
        if start:
            headers["Content-Range"] = f"bytes {start}-{len(content) - 1}/{len(content)}"
        self.send_response_only(status)
        for name, value in (headers | fault.get("headers", {})).items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        return content[start:]

    def log_message(self, *arguments):
        pass
