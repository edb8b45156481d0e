"""Matching the fields of two paired reports."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, time
from decimal import Decimal
from typing import NamedTuple

from kdpw_sim.emir.field_tables import columns
from kdpw_sim.emir.files import Row
from kdpw_sim.emir.reports import OTHER_SIDE
from kdpw_sim.errors import quoted
from kdpw_sim.tables import SpreadsheetDamage, parse_date, parse_decimal, refuse_damage

NUMBERS = {"2.17", "2.20", "2.21", "2.22", "2.39", "2.40", "2.63", "2.80"}
DATES = {"2.26", "2.27", "2.28", "2.82"}
TIMESTAMPS = {"2.25", "2.32", "2.36"}
_SPREADSHEET_DIGITS = 15
# §4.4 writes 3M as 4 and 6M as 2 in this one field; every other table writes 3 and 6.
_PAYMENTS_A_YEAR = {"4": "3", "2": "6"}


class Mismatch(NamedTuple):
    field: str
    name: str
    expected: str
    found: str
    section: str
    damage: str = ""
    """Set when the cell cannot be read."""


def column_of(fields: dict[str, str]) -> str:
    """The table that a report was filled from."""
    level = " position" if fields.get("2.94") == "P" else ""
    match fields.get("2.1", "").upper():
        case "FU":
            return ("4.3" if fields.get("2.2") == "CU" else "4.1") + level
        case "OP":
            return "4.2" + level
        case "FR":
            return "4.7"
    return "4.5" if "2.39" not in fields else "4.6" if fields.get("2.53") == "D" else "4.4"


def mismatches(own: Row, ccp: Row, every_field: bool = False) -> Iterator[Mismatch]:
    """Where a member's report disagrees with the CCP's report of the other side."""
    side = ccp.fields.get("1.14", "").upper()
    flat = ccp.fields.get("2.94") == "P" and not ccp.fields.get("2.22", "").strip("0.,")
    own_side = own.fields.get("1.14", "")
    if own_side.upper() not in (OTHER_SIDE if flat else [OTHER_SIDE.get(side, "")]):
        yield Mismatch("1.14", "Counterparty side", OTHER_SIDE.get(side, ""), own_side, "3.1")
    column = column_of(ccp.fields)
    for cell in columns()[column]:
        expected, found = ccp.fields.get(cell.field, ""), own.fields.get(cell.field, "")
        if expected == found or not (cell.matched or every_field):
            continue
        mismatch = Mismatch(cell.field, cell.name, expected, found, column[:3])
        try:
            if not (expected and found and _agree(cell.field, own, ccp)):
                yield mismatch
        except ValueError as error:
            label = "damaged" if isinstance(error, SpreadsheetDamage) else "unreadable"
            yield mismatch._replace(damage=f"{label} cell: {error}")


def _agree(field: str, own: Row, ccp: Row) -> bool:
    found, expected = own.fields[field], ccp.fields[field]
    if field in NUMBERS:
        return _same_number(
            parse_decimal(found, own.decimal_mark), parse_decimal(expected, ccp.decimal_mark)
        )
    if field in DATES:
        return parse_date(found) == parse_date(expected)
    if field in TIMESTAMPS:
        mine, theirs = parse_timestamp(found), parse_timestamp(expected)
        if mine != theirs and mine == theirs.replace(second=0) and found.count(":") == 1:
            raise SpreadsheetDamage(f"{quoted(found)} has lost its seconds in a spreadsheet")
        return mine == theirs
    if field == "2.50":
        return _PAYMENTS_A_YEAR.get(found, found) == _PAYMENTS_A_YEAR.get(expected, expected)
    return refuse_damage(found).upper() == refuse_damage(expected).upper()


def _same_number(found: Decimal, expected: Decimal) -> bool:
    if found != expected and found == Decimal(f"{expected:.{_SPREADSHEET_DIGITS - 1}e}"):
        raise SpreadsheetDamage(f"{found} was rounded to 15 digits by a spreadsheet")
    return found == expected


def parse_timestamp(text: str) -> datetime:
    """The repository's times are UTC, so one without a zone is taken as UTC."""
    match = re.fullmatch(r"(.+?)[T ](\d\d?)(:\d\d.*)", text, re.IGNORECASE)
    if not match:
        raise ValueError(f"{quoted(refuse_damage(text))} is not a date and time")
    hour = time.fromisoformat(match[2].zfill(2) + match[3].upper())
    return datetime.combine(parse_date(match[1]), hour, hour.tzinfo or UTC)
