"""Trades that the user loads, from CSV or JSON. One bad row refuses them all."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, NamedTuple

from msgspec.structs import replace

from kdpw_sim.ccp import cast
from kdpw_sim.ccp.book import CENT, MOST_DIGITS, Book, Trade
from kdpw_sim.ccp.core import Core
from kdpw_sim.errors import InputError, quoted, unknown
from kdpw_sim.inputs import looks_like_json, read_json
from kdpw_sim.tables import parse_date, parse_decimal, read_table, refuse_damage
from kdpw_sim.wire.messages import TRADE_TERMS
from kdpw_sim.wire.values import NOT_XML, collapse

COLUMNS = ("member", "account", "id", *TRADE_TERMS, "side")
_OPTIONAL = ("member", "fixed_rate", "side")
_MOST_PROBLEMS = 10


class Row(NamedTuple):
    place: str
    cells: Mapping[str, Any]
    decimal_mark: str | None = "."
    from_csv: bool = False


def file_rows(content: bytes, name: str) -> Iterator[Row]:
    if looks_like_json(content, name):
        return json_rows(read_json(content, name).data, name)
    return _csv_rows(content, name)


def _csv_rows(content: bytes, name: str) -> Iterator[Row]:
    table = read_table(content, name, lambda cell: re.sub(r"[\s-]+", "_", cell.lower()), COLUMNS)
    place = f"{name}: row {table.header_row}"
    missing = [column for column in COLUMNS if column not in table.columns]
    for column in table.columns:
        # A column of remarks is passed over, but a misspelt one would lose its values unseen.
        if column not in COLUMNS and (meant := get_close_matches(column[:100], missing, 1, 0.75)):
            raise InputError(f"{place}: {unknown('column', column, meant)}")
    if needed := [column for column in missing if column not in _OPTIONAL]:
        raise InputError(f"{place}: no column {', '.join(needed)}")
    known = ((n, {c: cells[c] for c in COLUMNS if c in cells}) for n, cells in table.rows)
    return (Row(f"{name}: row {n}", cells, table.decimal_mark, True) for n, cells in known)


def json_rows(data: Any, name: str) -> Iterator[Row]:
    if isinstance(data, Mapping):
        data = data["trades"] if list(data) == ["trades"] else [data]
    if not isinstance(data, Iterable) or isinstance(data, str):
        raise InputError(f'{name}: expected a list of trades, or {{"trades": [...]}}')
    for number, cells in enumerate(data, start=1):
        if not isinstance(cells, Mapping):
            raise InputError(f"{name}: row {number}: expected an object with the trade's keys")
        yield Row(f"{name}: row {number}", cells)


class _BadCell(Exception):
    def __init__(self, column: str, cause: object) -> None:
        super().__init__(f"column {column}: {cause}")


def load(core: Core, book: Book, rows: Iterable[Row]) -> int:
    trades: dict[str, Trade] = {}
    problems = []
    day = book.clearing_day()
    for row in rows:
        try:
            trade = _trade(core, row, day, len(book.trades) + len(trades) + 1)
            if trade.key in trades or trade.key in book.trades:
                raise _BadCell("id", f"{trade.member} already has a trade {quoted(trade.id)}")
            other = trade.counterparty
            if other in core.settings.members and f"{other} {trade.id}" in book.trades:
                raise _BadCell("id", f"{other} already has a trade {quoted(trade.id)}")
            trades[trade.key] = trade
        except _BadCell as problem:
            problems.append(f"{row.place}, {problem}")
            if len(problems) == _MOST_PROBLEMS:
                break
    if problems:
        raise InputError("\n".join([*problems, "No trade was loaded."]))
    for trade in trades.values():
        book.add(trade)
        other = trade.counterparty
        if other in core.settings.members and f"{other} {trade.id}" not in trades:
            side, account = "S" if trade.side == "B" else "B", cast.member(other).house_account
            book.add(
                replace(trade, member=other, counterparty=trade.member, account=account, side=side)
            )
    return len(trades)


def _trade(core: Core, row: Row, day: date, serial: int) -> Trade:
    for column in row.cells:
        if column not in COLUMNS:
            raise _BadCell(quoted(column), unknown("column", str(column), COLUMNS))
    members = core.settings.members
    readers: dict[str, Callable[[str], Any]] = {
        "member": lambda text: _choice(_code(text), "connected member", members),
        "account": lambda text: _text(text, 35),
        "id": lambda text: _text(_undamaged_id(text) if row.from_csv else text, 16),
        "product": lambda text: _choice(text, "product", ("FRA", "IRS", "OIS", "BASIS")),
        "currency": lambda text: _choice(text, "currency", ("PLN", "EUR")),
        "nominal": lambda text: _nominal(text, row.decimal_mark),
        "trade_date": _date,
        "effective_date": _date,
        "maturity_date": _date,
        "counterparty": _code,
        "fixed_rate": lambda text: _rate(text, row.decimal_mark),
        "side": lambda text: _choice(text, "side", ("B", "S")),
    }
    values: dict[str, Any] = {"side": "B"} | ({"member": members[0]} if len(members) == 1 else {})
    for column, read in readers.items():
        cell = row.cells.get(column)
        if cell is None or cell == "":
            if column not in values and column != "fixed_rate":
                raise _BadCell(column, "a value is needed")
        elif isinstance(cell, bool) or not isinstance(cell, str | int | float | Decimal | date):
            raise _BadCell(column, f"expected text, got {quoted(cell)}")
        else:
            try:
                values[column] = read(_as_text(cell))
            except ValueError as error:
                raise _BadCell(column, error) from None
    trade = Trade(
        **values,
        deal_id=f"2{serial:09}",
        platform="MARKITWIRE",
        platform_trade_id=f"5{serial:07}",
        platform_deal_id=f"6{serial:07}",
        accepted_at=core.clock.now,
        cleared_on=day,
    )
    if trade.counterparty == trade.member:
        raise _BadCell("counterparty", f"{trade.member} cannot trade with itself")
    if trade.maturity_date <= trade.effective_date:
        raise _BadCell("maturity_date", f"{trade.maturity_date} is not after the effective date")
    if trade.maturity_date < day:
        raise _BadCell("maturity_date", f"{trade.maturity_date} is past on {day}")
    if trade.product == "BASIS" and trade.fixed_rate is not None:
        raise _BadCell("fixed_rate", "a basis swap has none")
    return trade


def _as_text(cell: object) -> str:
    number = Decimal(repr(cell)) if isinstance(cell, float) else cell
    return (
        f"{number:f}" if isinstance(number, Decimal) and abs(number.adjusted()) < 50 else str(cell)
    )


def _text(text: str, longest: int) -> str:
    if len(text) > longest:
        raise ValueError(f"{quoted(text)} is longer than {longest} characters")
    if NOT_XML.search(text):
        raise ValueError(f"{quoted(text)} holds a character that XML cannot carry")
    return text


def _undamaged_id(text: str) -> str:
    if re.fullmatch(r"\d{5,}[.,]0+", text):
        raise ValueError(f"{quoted(text)} has been through a number column; keep ids as text")
    return refuse_damage(text)


def _code(text: str) -> str:
    if text.isdigit() and len(text) < 4:
        raise ValueError(
            f"{quoted(text)} has lost its leading zeros; write {text.zfill(4)}, and keep it as text"
        )
    if len(collapse(_text(text, 4))) != 4:
        raise ValueError(f"{quoted(text)} is not a code of 4 characters")
    return text


def _choice(text: str, what: str, choices: tuple[str, ...]) -> str:
    if text.strip().upper() not in choices:
        raise ValueError(f"unknown {what} {quoted(text)}; expected one of {', '.join(choices)}")
    return text.strip().upper()


def _date(text: str) -> date:
    day = parse_date(text)
    if not 1900 <= day.year <= 9998:
        raise ValueError(f"{quoted(text)} is outside the years 1900 to 9998")
    return day


def _within(value: Decimal, places: int) -> Decimal:
    whole, _, fraction = f"{value.copy_abs():f}".partition(".")
    if len(fraction.rstrip("0")) > places:
        raise ValueError(f"{quoted(f'{value:f}')} has more than {places} decimal places")
    if len(whole.lstrip("0") + fraction.rstrip("0")) > MOST_DIGITS:
        raise ValueError(f"{quoted(f'{value:f}')} has more than {MOST_DIGITS} digits")
    return value if len(fraction) <= places else value.normalize() + 0


def _nominal(text: str, decimal_mark: str | None) -> Decimal:
    value = _within(parse_decimal(text, decimal_mark), 2)
    if value <= 0:
        raise ValueError(f"{quoted(text)} is not above zero")
    return value.quantize(CENT)


def _rate(text: str, decimal_mark: str | None) -> Decimal:
    value = parse_decimal(text.removesuffix("%").rstrip(), decimal_mark)
    return _within(value.scaleb(-2) if text.endswith("%") else value, 12)
