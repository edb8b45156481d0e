"""CSV as people save it: any usual encoding and separator, title rows, local numbers and dates.

The cell readers raise ValueError with the cause; their callers know the row and column.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import islice

from kdpw_sim.errors import InputError, quoted
from kdpw_sim.inputs import decode_text

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 30
_PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+\.\d{1,2}|0\.\d+|\d+)", re.ASCII)
_SCIENTIFIC = re.compile(r"[+-]?\d(?:[.,]\d+)?E[+-]\d+")
_SPREADSHEET_ERROR = re.compile(r"#{3,}|#[A-ZŚĆ/0]+[!?]|#N/[AD]")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_MONTH_NAME_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")


class SpreadsheetDamage(ValueError):
    """A cell whose value a spreadsheet has already changed beyond recovery."""


@dataclass
class Table:
    header_row: int
    columns: list[str]
    rows: Iterator[tuple[int, dict[str, str]]]
    """Each row with its number, as a spreadsheet shows it."""
    decimal_mark: str | None
    """The mark that the separator implies. It decides numbers such as 1,234."""


def read_table(
    content: bytes, name: str, column_name: Callable[[str], str], landmarks: Collection[str]
) -> Table:
    """Read a table whose header is the first row with two of the `landmarks` among its columns."""
    text = decode_text(content, name)
    for separator in _SEPARATORS:
        rows = _rows(text, separator, name)
        top = ((n, list(map(column_name, cells))) for n, cells in islice(rows, _HEADER_WITHIN_ROWS))
        header = next((row for row in top if len(set(row[1]) & set(landmarks)) >= 2), None)
        if header is None:
            continue
        number, columns = header
        named = [column for column in columns if column]
        commonest, count = Counter(named).most_common(1)[0]
        if count > 1:
            raise InputError(f"{name}: row {number}: the column {quoted(commonest)} stands twice")
        mark = {",": ".", ";": ","}.get(separator)
        return Table(number, named, _records(rows, columns, name), mark)
    wanted = ", ".join(list(landmarks)[:6])
    raise InputError(f"{name}: found no header row, with columns such as {wanted}")


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, [cell and _unwrap(cell.strip()) for cell in cells]
    except csv.Error as error:
        raise InputError(f"{name}: row {number + 1}: not valid CSV: {error}") from None


def _records(
    rows: Iterator[tuple[int, list[str]]], columns: list[str], name: str
) -> Iterator[tuple[int, dict[str, str]]]:
    for number, cells in rows:
        if not any(cells):
            continue
        if any(cells[len(columns) :]):
            raise InputError(
                f"{name}: row {number}: {len(cells)} cells under {len(columns)} columns; "
                "quote a value that holds the separator"
            )
        yield number, {c: cell for c, cell in zip(columns, cells, strict=False) if c and cell}


def _unwrap(cell: str) -> str:
    """Undo the two ways of making a spreadsheet keep a value as text."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and (cell[1:].isdigit() or cell.startswith(_FORMULA_START, 1)):
        return cell[1:]
    return cell


def as_text_cell(value: str) -> str:
    """Keep a spreadsheet from running a value as a formula."""
    if value.startswith(_FORMULA_START) and not re.fullmatch(r"-\d+(\.\d+)?", value):
        return "'" + value
    return value


def refuse_damage(text: str) -> str:
    if _SCIENTIFIC.fullmatch(text):
        raise SpreadsheetDamage(
            f"{quoted(text)} looks rounded by a spreadsheet; format the column as text and "
            "fill it again from its source"
        )
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise SpreadsheetDamage(f"{quoted(text)} is a spreadsheet's error mark, not a value")
    return text


def parse_decimal(text: str, decimal_mark: str | None) -> Decimal:
    if _PLAIN_NUMBER.fullmatch(text):
        return Decimal(text)
    if re.fullmatch(r"[+-]?\d(\.\d+)?e[+-]?\d\d?", text, re.ASCII):  # a program's, and so exact
        return Decimal(text)
    digits = re.sub(r"(?<=\d)[\s'’](?=\d{3})", "", refuse_damage(text)).replace("\u2212", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", digits) and digits[-4] != decimal_mark:
        whole, fraction = digits[:-4], digits[-3:]
        raise ValueError(
            f"{quoted(text)} is ambiguous: write {whole}{fraction} for thousands, "
            f"or {digits}0 for a fraction"
        )
    if re.fullmatch(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)", digits, re.ASCII):
        return Decimal(digits.replace(",", "."))
    for point, group in ((".", ","), (",", ".")):
        grouped = rf"[+-]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{point}]\d+)?"
        if re.fullmatch(grouped, digits, re.ASCII):
            return Decimal(digits.replace(group, "").replace(point, "."))
    raise ValueError(f"{quoted(text)} is not a number")


def parse_date(text: str) -> date:
    day = re.sub(r"[T ]0?0:00(:00(\.0+)?)?Z?$", "", text)
    try:
        if match := re.fullmatch(r"(\d{4})(?:[-./](\d\d?)[-./](\d\d?)|(\d\d)(\d\d))", day):
            return date(*(int(part) for part in match.groups() if part))
        if match := re.fullmatch(r"(\d\d?)([-./])(\d\d?)\2(\d{4})", day):
            first, second, year = int(match[1]), int(match[3]), int(match[4])
            # Dots mean day first wherever they are used; slashes and dashes do not say.
            if match[2] == "." or first > 12 or first == second:
                return date(year, second, first)
            if second > 12:
                return date(year, first, second)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a day of the calendar") from None
    if match:
        raise ValueError(f"{quoted(text)} is ambiguous, day or month first; write it as YYYY-MM-DD")
    for spelling in _MONTH_NAME_FORMATS:
        try:
            return datetime.strptime(re.sub(r"[-, ]+", " ", day), spelling).date()
        except ValueError:
            continue
    if re.fullmatch(r"\d{5}", day):
        raise SpreadsheetDamage(f"{quoted(text)} is a spreadsheet's day number; write YYYY-MM-DD")
    raise ValueError(f"{quoted(refuse_damage(text))} is not a date; write it as YYYY-MM-DD")
