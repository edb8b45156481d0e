"""A member's end of the three real channels."""

import json
import queue
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit
from urllib.request import ProxyHandler, Request, build_opener


class Http:
    def __init__(self, endpoint: dict[str, str]) -> None:
        self._url = endpoint["url"]
        self._opener = build_opener(ProxyHandler({}))

    def _call(self, method: str, path: str, body: bytes | None = None) -> bytes:
        with self._opener.open(Request(self._url + path, body, method=method), timeout=10) as reply:
            return bytes(reply.read())

    def send(self, name: str, content: bytes) -> None:
        self._call("POST", f"/messages?name={quote(name)}", content)

    def receive(self) -> Iterator[bytes]:
        for document in json.loads(self._call("GET", "/mailbox"))["documents"]:
            yield self._call("GET", f"/mailbox/{document['id']}")
            self._call("DELETE", f"/mailbox/{document['id']}")


class Folder:
    def __init__(self, endpoint: dict[str, str]) -> None:
        self._inbox, self._outbox = Path(endpoint["inbox"]), Path(endpoint["outbox"])

    def send(self, name: str, content: bytes) -> None:
        draft = self._outbox / f"{name}.tmp"
        draft.write_bytes(content)
        draft.replace(self._outbox / name)

    def receive(self) -> Iterator[bytes]:
        for path in sorted(self._inbox.iterdir()):
            yield path.read_bytes()
            path.unlink()


class Stomp:
    def __init__(self, endpoint: dict[str, str]) -> None:
        import stomp  # an optional extra

        address = urlsplit(endpoint["url"])
        self._outbox = endpoint["outbox"]
        self._bodies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._connection = stomp.Connection12([(address.hostname, address.port)], auto_decode=False)
        self._connection.set_listener("", self)
        self._connection.connect(wait=True)
        self._connection.subscribe(endpoint["inbox"], "inbox")

    def on_message(self, frame: Any) -> None:
        self._bodies.put(frame.body or b"")

    def send(self, name: str, content: bytes) -> None:
        self._connection.send(self._outbox, content, headers={"fileName": name})

    def receive(self) -> Iterator[bytes]:
        while not self._bodies.empty():
            yield self._bodies.get()


Channel = Http | Folder | Stomp
CHANNELS: dict[str, type[Channel]] = {"http": Http, "folder": Folder, "stomp": Stomp}
