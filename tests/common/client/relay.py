"""A loopback relay in front of a test's own service, which loses or cuts chosen answers."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

# The relay hangs up after each answer. A client that is not told may send its next call there.
BUSY = (
    b"HTTP/1.1 503 Service Unavailable\r\n"
    b"Connection: close\r\nRetry-After: 0\r\nContent-Length: 0\r\n\r\n"
)
CROWDED = BUSY.replace(b"503 Service Unavailable", b"429 Too Many Requests")


class _Handler(socketserver.StreamRequestHandler):
    def handle(self):
        head = b""
        while (line := self.rfile.readline()).strip():
            if not line.lower().startswith(b"connection:"):
                head += line
        sizes = [x[15:] for x in head.lower().splitlines() if x.startswith(b"content-length:")]
        request = head + b"Connection: close\r\n\r\n" + self.rfile.read(sum(map(int, sizes)))
        with socket.create_connection(self.server.target) as service, suppress(OSError):
            service.sendall(request)
            answer = b"".join(iter(lambda: service.recv(65536), b""))
            self.server.heads.append(head.decode().lower())
            self.wfile.write(self.server.spoil(head.decode().lower(), answer))


@contextmanager
def relay(url, spoil):
    """`spoil(head, answer)` gives what the client receives. Yields the address and all heads."""
    address = urlsplit(url)
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Handler) as server:
        server.target, server.spoil, server.heads = (address.hostname, address.port), spoil, []
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}", server.heads
        finally:
            server.shutdown()
            thread.join()
