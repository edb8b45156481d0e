"""Identifiers: valid ones with their fields, and ones that are wrong in one place."""

import string
from dataclasses import dataclass
from datetime import date

from hypothesis import strategies as st

from kdpw_sim.identifiers import KINDS, build
from kdpw_sim.identifiers.check_digits import complete_isin, complete_lei
from kdpw_sim.identifiers.codec import assemble, layout_of
from kdpw_sim.identifiers.layouts import DIGITS, Segment

_CAPITALS = string.digits + string.ascii_uppercase
_leis = st.text(_CAPITALS, min_size=18, max_size=18).map(complete_lei)
_isins = st.text(_CAPITALS, min_size=9, max_size=9).map(lambda body: complete_isin(f"PL{body}"))
_nkks = st.integers(1, 10**8 - 1).map("{:08}".format)


@dataclass(frozen=True)
class Identifier:
    kind: str
    value: str
    fields: dict[str, str]


@dataclass(frozen=True)
class NearMiss:
    kind: str
    value: str
    defect: str
    field: str | None
    """None where the fault is in a constant part."""


def identifiers(kind: str | None = None) -> st.SearchStrategy[Identifier]:
    """A valid identifier of one kind, or of any."""
    if kind is None:
        return st.sampled_from(KINDS).flatmap(identifiers)
    layout = layout_of(kind)

    @st.composite
    def identifier(draw: st.DrawFn) -> Identifier:
        fields: dict[str, str] = {}
        for segment in layout.segments:
            if segment.field and (value := draw(_field(segment, fields.get("role")))):
                fields[segment.field] = value
        return Identifier(kind, build(kind, **fields), fields)

    return identifier()


def _field(segment: Segment, role: str | None) -> st.SearchStrategy[str]:
    if segment.codes:
        return st.sampled_from(list(segment.codes))
    special = {
        "date": st.dates(date(2014, 2, 12), date(2099, 12, 31)).map(date.isoformat),
        "isin": _isins,
        "lei": _leis,
        "party": st.one_of(_leis, _nkks) if role in ("C", "O") else _leis,
        "nkk": st.one_of(st.just(""), _nkks),
    }
    if segment.field in special:
        return special[segment.field]
    alphabet = string.digits if segment.characters == DIGITS else _CAPITALS
    return st.text(alphabet, min_size=segment.shortest, max_size=segment.longest)


def near_identifiers(kind: str | None = None) -> st.SearchStrategy[NearMiss]:
    """An invalid identifier that differs from a valid one in one part."""
    return identifiers(kind).flatmap(lambda valid: st.sampled_from(_near_misses(valid)))


def _near_misses(valid: Identifier) -> list[NearMiss]:
    kind, misses = valid.kind, []
    for segment in layout_of(kind).segments:
        if not (name := segment.field):
            continue
        value, wrong = valid.fields.get(name, ""), {}
        if segment.codes:
            wrong["unknown-code"] = "9" * segment.longest
        elif name == "date":
            wrong["impossible-date"] = f"{value[:4]}-02-30"
        elif name == "isin":
            wrong["check-digit"] = value[:11] + str((int(value[11]) + 1) % 10)
        elif segment.shortest < segment.longest:
            wrong["too-long"] = value.ljust(segment.longest + 1, "1")
        else:
            wrong["bad-character"] = "?" + value[1:]
        for defect, text in wrong.items():
            misses.append(
                NearMiss(kind, assemble(kind, **{**valid.fields, name: text}), defect, name)
            )
    if layout_of(kind).segments[0].field is None:
        misses.append(NearMiss(kind, "X" + valid.value[1:], "wrong-prefix", None))
    return misses
