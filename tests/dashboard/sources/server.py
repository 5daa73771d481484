"""A loopback web server whose answer at each path a test chooses."""

import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from dashboard.sources.public import SOURCES


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/").partition("?")[0]
        self.server.requests.append(name)
        self.server.routes.get(name, status(404))(self)

    def start(self, code, **headers):
        self.server.codes.append(code)
        self.send_response(code)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.routes, self.requests, self.codes = {}, [], []
        self.released = threading.Event()

    def url(self, name):
        return f"http://127.0.0.1:{self.server_port}/{name}"

    @property
    def urls(self):
        """Every address of every source, so that no test can reach a real one."""
        return {file: self.url(file) for source in SOURCES.values() for file in source.urls}

    def handle_error(self, *_):
        """Clients hang up on purpose."""


def file(content):
    content = content.encode() if isinstance(content, str) else content
    etag = f'"{hashlib.sha256(content).hexdigest()}"'

    def answer(handler):
        if handler.headers["If-None-Match"] == etag:
            handler.start(304)
        else:
            handler.start(200, ETag=etag, Content_Length=len(content))
            handler.wfile.write(content)

    return answer


def status(code, **headers):
    return lambda handler: handler.start(code, Content_Length=0, **headers)


def cut_off(text):
    def answer(handler):
        handler.start(200, Content_Length=len(text.encode()))
        handler.wfile.write(text.encode()[: len(text) // 2])

    return answer


def stall(text):
    """Sends half, and the rest once the server is `released`."""

    def answer(handler):
        cut_off(text)(handler)
        handler.server.released.wait(60)
        handler.wfile.write(text.encode()[len(text) // 2 :])

    return answer


def endless(chunk, pause=0.0, code=200, **headers):
    def answer(handler):
        handler.start(code, **headers)
        while not handler.server.released.wait(pause):
            handler.wfile.write(chunk)

    return answer


def in_turn(*answers):
    queue = list(answers)
    return lambda handler: (queue.pop(0) if len(queue) > 1 else queue[0])(handler)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result
