"""Comparing the requests and unreported accounts in a participant's state with what it was told."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from kdpw_sim.conformance.ledger import Ledger, Request
from kdpw_sim.conformance.protocol import Client
from kdpw_sim.conformance.results import Violation
from kdpw_sim.conformance.state_values import as_day, as_decimal, part, shown
from kdpw_sim.rules import reading, sending
from kdpw_sim.rules.statuses import COMP, ERROR, REJT
from kdpw_sim.wire.messages import Price


def request_in(state: dict[str, Any], key: str) -> dict[str, Any]:
    found: dict[str, Any] = part(part(state, "requests", dict, ""), key, dict, "requests.")
    return found


def status_text(status: Any, reason: Any) -> str:
    return f"{status} with reason {shown(reason)}" if reason else str(status)


def judge_requests(ledger: Ledger, state: dict[str, Any]) -> Iterator[Violation]:
    # A change to a request that the document was not about says most, so those come first.
    for key, request in sorted(
        ledger.requests.items(), key=lambda item: item[0] in ledger.concerned
    ):
        violation = _judge(key, request, request_in(state, key)) if request.statuses else None
        if not violation:
            continue
        if key in ledger.concerned:
            if violation.rule is not reading.DELEGATION_CLIENT_NUMBER:
                violation.rule = request.blame(violation.rule)
            violation.documents = request.documents
        elif ledger.latest.documents:
            spoilt = ledger.latest.spoilt
            violation.rule = spoilt or reading.STATUS_OWN_REQUEST
            violation.text += ", after a document that " + (
                "is invalid" if spoilt else "is not about it"
            )
            violation.documents = ledger.latest.documents
        yield violation


def _judge(key: str, request: Request, theirs: dict[str, Any]) -> Violation | None:
    status, reason = theirs.get("status"), theirs.get("reason") or None
    subject = f"Request {key} (SndrMsgRef {shown(request.message.ref)}, in {shown(request.file)})"
    rule = request.ordinary_rule or sending.REQUEST_SENT
    expected = status_text(" or ".join(sorted(request.statuses)), request.reason)
    if not isinstance(status, str) or status not in request.statuses:
        actual = status_text(shown(status), reason) if theirs else "no such key in `requests`"
        return Violation(rule, f"{subject} has the wrong status", expected, actual)
    if status in (REJT, ERROR) and request.reason not in (reason, None):
        return Violation(
            rule,
            f"{subject} has the wrong reason",
            expected,
            f"{status} with reason {shown(reason)}",
        )
    if (
        request.prices
        and not request.is_final
        and not _same_prices(request.prices, theirs.get("prices"))
    ):
        wanted = [
            {"currency": p.currency, "amount": f"{p.amount:f}", "direction": p.direction}
            for p in request.prices
        ]
        return Violation(
            reading.AUCTION_PRICES,
            f"{subject} has the wrong prices",
            shown(wanted),
            shown(theirs.get("prices")),
        )
    new_client = isinstance(request.action, Client) and not request.action.client
    if new_client and status == COMP and theirs.get("client") != request.client:
        text = f"{subject} does not show its client's NKK"
        return Violation(
            reading.DELEGATION_CLIENT_NUMBER,
            text,
            shown(request.client),
            shown(theirs.get("client")),
        )
    return None


def _same_prices(prices: tuple[Price, ...], theirs: Any) -> bool:
    """Any layout will do that has each amount, and no wrong currency or direction beside it."""
    if isinstance(theirs, dict):
        theirs = [[currency, entry] for currency, entry in theirs.items()]
    if not isinstance(theirs, list) or len(theirs) != len(prices):
        return False
    entries = [list(_leaves(entry)) for entry in theirs]
    return all(any(_says(price, leaves) for leaves in entries) for price in prices)


def _leaves(entry: Any) -> Iterator[Any]:
    if isinstance(entry, dict | list):
        for inner in entry.values() if isinstance(entry, dict) else entry:
            yield from _leaves(inner)
    else:
        yield entry


def _says(price: Price, leaves: list[Any]) -> bool:
    amounts: list[Decimal] = [amount for amount in map(as_decimal, leaves) if amount is not None]
    codes = {
        leaf
        for leaf in leaves
        if isinstance(leaf, str) and re.fullmatch("[A-Z]{3}|CRDT|DBIT", leaf)
    }
    if not codes <= {price.currency, price.direction}:
        return False
    return price.amount in amounts or (price.direction == "DBIT" and -price.amount in amounts)


def unreported_in(state: dict[str, Any]) -> dict[str, list[str]]:
    days = part(state, "unreported", dict, "")
    return {as_day(day): sorted(map(str, part(days, day, list, "unreported."))) for day in days}


def judge_unreported(ledger: Ledger, state: dict[str, Any]) -> Iterator[Violation]:
    held = unreported_in(state) if ledger.unreported else {}
    for day, accounts in ledger.unreported.items():
        if held.get(day) != sorted(accounts):
            yield Violation(
                ledger.latest.blame(reading.DELEGATION_UNREPORTED),
                f"The accounts unreported for {day} are not those that secl.str listed",
                shown(sorted(accounts)),
                shown(held.get(day)),
                ledger.latest.documents,
            )
