"""The little HTTP that the command line and the runner need."""

import json
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import OpenerDirector, ProxyHandler, build_opener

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


def problem_detail(error: HTTPError) -> str:
    with error:
        body = error.read(2000).decode(errors="replace")
    try:
        return str(json.loads(body)["detail"])
    except (ValueError, LookupError, TypeError):
        return f"HTTP {error.code} {quoted(body, 300)}"
