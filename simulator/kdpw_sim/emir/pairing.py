"""Pairing a member's reports with the CCP's, by UTI and the two LEIs, in linear time."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from kdpw_sim.emir.field_tables import CCP_LEI
from kdpw_sim.emir.files import KEY_FIELDS, Row
from kdpw_sim.emir.matching import Mismatch, mismatches, parse_timestamp
from kdpw_sim.tables import SpreadsheetDamage, parse_date, refuse_damage

_CANDIDATES_A_CLUE = 8


class Unpaired(NamedTuple):
    report: Row
    likely: Row | None = None
    damage: str = ""


@dataclass
class Comparison:
    matched: int = 0
    left_out: int = 0
    """The member's valuations and collateral reports, which the repository does not pair."""
    one_sided: int = 0
    """The member's reports against a party for which the CCP does not report."""
    mismatched: list[tuple[Row, list[Mismatch]]] = field(default_factory=list)
    only_own: list[Unpaired] = field(default_factory=list)
    only_ccp: list[Row] = field(default_factory=list)

    @property
    def clean(self) -> bool:
        return not (self.mismatched or self.only_own or self.only_ccp)


def compare(
    own: Iterable[Row],
    ccp: Iterable[Row],
    every_field: bool = False,
    progress: Callable[[float], None] = lambda count: None,
) -> Comparison:
    """Of the CCP's reports, only those that name one of the member's reporters are expected."""
    result = Comparison()
    mine = []
    for row in own:
        progress(1)
        if _is_pairable(row):
            mine.append(row)
        else:
            result.left_out += 1
    theirs = []
    for row in ccp:
        progress(1)
        if _is_pairable(row):
            theirs.append(row)
    reporters = {_key(row)[1] for row in mine}
    reported_for = {CCP_LEI, *(_key(row)[1] for row in theirs)}
    # A position keeps its UTI from day to day, so the day decides first.
    for day_of in (_day, lambda row: None):
        waiting: dict[Hashable, list[Row]] = defaultdict(list)
        for row in reversed(theirs):
            uti, reporter, other = _key(row)
            waiting[uti, other, reporter, day_of(row)].append(row)
        unpaired = []
        for row in mine:
            partners = waiting.get((*_key(row), day_of(row)))
            if not partners:
                unpaired.append(row)
                continue
            progress(1)
            if differences := list(mismatches(row, partners.pop(), every_field)):
                result.mismatched.append((row, differences))
            else:
                result.matched += 1
        mine, theirs = unpaired, [row for rows in waiting.values() for row in rows][::-1]
    result.only_ccp = [row for row in theirs if _key(row)[2] in reporters]
    awaited = {_key(row)[0] for row in result.only_ccp}
    lacking = [row for row in mine if _key(row)[2] in reported_for or _key(row)[0] in awaited]
    result.one_sided = len(mine) - len(lacking)
    # The CCP's copies of the member's own side are nobody's partners here.
    candidates = [row for row in theirs if _key(row)[1] not in reporters - {CCP_LEI}]
    result.only_own = _with_likely_partners(lacking, candidates)
    return result


def _is_pairable(row: Row) -> bool:
    return row.fields.get("2.93", "").upper() != "V"


def _key(row: Row) -> tuple[str, str, str]:
    get = row.fields.get
    return get("2.12", ""), get("1.2", "").upper(), get("1.4", "").upper()


def _day(row: Row) -> Hashable:
    if row.fields.get("2.94", "").upper() == "P":
        with suppress(ValueError):
            return parse_timestamp(row.fields.get("2.25", "")).date()
    return None


def _clues(row: Row) -> list[Hashable]:
    """What a report still shares with its partner when one part of its UTI or LEIs is wrong."""
    uti = row.fields.get("2.12", "").upper()
    clues: list[Hashable] = [uti, uti[:-3], uti[20:], uti[:-6], uti[:20] + uti[-6:]]
    with suppress(ValueError):
        get = row.fields.get
        clues.append((parse_timestamp(get("2.25", "")), parse_date(get("2.27", ""))))
    return clues


def _with_likely_partners(mine: list[Row], theirs: list[Row]) -> list[Unpaired]:
    index: dict[Hashable, list[Row]] = defaultdict(list)
    for row in theirs if mine else ():
        for clue in _clues(row):
            if len(index[clue]) < _CANDIDATES_A_CLUE:
                index[clue].append(row)
    found = []
    for row in mine:
        candidates = {id(x): x for clue in _clues(row) for x in index.get(clue, ())}.values()
        scored = [(_distance(row, candidate), candidate) for candidate in candidates]
        distance, likely = min(scored, key=lambda item: item[0], default=((0, 0, 0), None))
        found.append(Unpaired(row, likely if distance[1] <= 9 else None, _damage(row)))
    return found


def _distance(own: Row, ccp: Row) -> tuple[int, int, int]:
    """Differing terms, then characters between the UTIs' common start and end, then LEIs."""
    (uti, reporter, other), (their_uti, their_reporter, their_other) = _key(own), _key(ccp)
    first, second = uti.upper(), their_uti.upper()
    start = _common_start(first, second)
    end = _common_start(first[start:][::-1], second[start:][::-1])
    return (
        sum(own.fields.get(term) != ccp.fields.get(term) for term in ("2.20", "2.25", "2.27")),
        max(len(first), len(second)) - start - end,
        (reporter != their_other) + (other != their_reporter),
    )


def _common_start(first: str, second: str) -> int:
    differing = (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))


def _damage(row: Row) -> str:
    for number in KEY_FIELDS:
        try:
            refuse_damage(row.fields.get(number, ""))
        except SpreadsheetDamage as damage:
            return f"field {number}: {damage}"
    return ""
