"""Reports as CSV and JSON: ours written, and anyone's read."""

import csv
import io
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from kdpw_sim.emir.field_tables import field_numbers
from kdpw_sim.emir.reports import Report
from kdpw_sim.errors import InputError, quoted
from kdpw_sim.inputs import looks_like_json, read_json
from kdpw_sim.tables import as_text_cell, read_table

MAX_FILE_BYTES = 2**30
KEY_FIELDS = ("2.12", "1.2", "1.4")
# Polish Excel reads a heading such as 1.2 as the first of February.
_HEADING_AS_DATE = re.compile(r"0?[12][.\- ](sty|lut|mar|kwi|maj|cze|lip|sie|wrz|paź|lis|gru).*")


class Row(NamedTuple):
    place: str
    fields: dict[str, str]
    decimal_mark: str | None


def write_csv(reports: Iterable[Report]) -> Iterator[str]:
    numbers = field_numbers()
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(["kind", "day", "member", *numbers])
    for report in reports:
        cells = (as_text_cell(report.fields.get(number, "")) for number in numbers)
        writer.writerow([report.kind, report.day, report.member, *cells])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()
    yield buffer.getvalue()


def write_json(reports: Iterable[Report]) -> Iterator[str]:
    yield '{"reports": ['
    for index, report in enumerate(reports):
        yield ("," if index else "") + "\n" + msgspec.json.encode(report).decode()
    yield "\n]}\n"


WRITERS = {"csv": write_csv, "json": write_json}


def read_reports(path: Path) -> Iterator[Row]:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than 1 GiB")
    content, name = path.read_bytes(), str(path)
    if looks_like_json(content, name):
        return _json_rows(read_json(content, name).data, name)
    return _csv_rows(content, name)


def _heading(cell: str) -> str:
    """`2.12`, `2,12`, `2.12 Trade ID` and `T2F12` name the same field."""
    match = re.match(r"T?([12])[.,F_](\d\d?)(?![\d.])", cell, re.IGNORECASE)
    return f"{match[1]}.{int(match[2])}" if match else cell.lower()


def _csv_rows(content: bytes, name: str) -> Iterator[Row]:
    advice = "A spreadsheet turns headings such as 1.2 and 2.10 into dates or numbers: "
    advice += "write them as T1F2 and T2F10"
    try:
        table = read_table(content, name, _heading, dict.fromkeys([*KEY_FIELDS, *field_numbers()]))
    except InputError as error:
        raise InputError(f"{error}. {advice}" if "column" in str(error) else error) from None
    place = f"{name}: row {table.header_row}"
    for column in table.columns:
        if _HEADING_AS_DATE.fullmatch(column):
            raise InputError(f"{place}: the heading {quoted(column)} is damaged. {advice}")
    for field in KEY_FIELDS:
        if field not in table.columns:
            raise InputError(f"{place}: no column for field {field}, by which reports are paired")
    # Most cells repeat from row to row, and all rows are held at once.
    rows = ((number, {k: sys.intern(v) for k, v in row.items()}) for number, row in table.rows)
    return (Row(f"{name}: row {number}", row, table.decimal_mark) for number, row in rows)


def _json_rows(data: Any, name: str) -> Iterator[Row]:
    reports = data.get("reports") if isinstance(data, dict) else data
    if not isinstance(reports, list):
        raise InputError(f'{name}: expected a list of reports, or {{"reports": [...]}}')
    for number, report in enumerate(reports, start=1):
        fields = report.get("fields", report) if isinstance(report, dict) else None
        if not isinstance(fields, dict):
            raise InputError(f"{name}: report {number}: expected an object of numbered fields")
        texts = {_heading(key): str(v).strip() for key, v in fields.items() if v not in (None, "")}
        yield Row(f"{name}: report {number}", texts, ".")
