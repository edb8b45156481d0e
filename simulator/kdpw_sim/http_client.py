"""The little HTTP that the command line and the runner need."""

import json
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import OpenerDirector, ProxyHandler, Request, build_opener

import msgspec

from kdpw_sim.errors import InputError, quoted


def opener_for(url: str) -> OpenerDirector:
    """A client that goes straight to the address: an office proxy cannot reach loopback."""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not url.isascii() or " " in url:
        raise InputError(f"{quoted(url)} is not an address such as http://127.0.0.1:8080/")
    return build_opener(ProxyHandler({}))


def call(method: str, url: str, body: object = None) -> Any:
    """A request to a simulator's API. Bytes go as they are, and anything else as JSON."""
    data = body if isinstance(body, bytes | None) else msgspec.json.encode(body)
    try:
        with opener_for(url).open(Request(url, data, method=method), timeout=600) as response:
            return json.loads(response.read() or "null")
    except HTTPError as error:
        raise InputError(problem_detail(error)) from None


def problem_detail(error: HTTPError) -> str:
    with error:
        body = error.read(2000).decode(errors="replace")
    try:
        return str(json.loads(body)["detail"])
    except (ValueError, LookupError, TypeError):
        return f"HTTP {error.code} {quoted(body, 300)}"
