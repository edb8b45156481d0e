"""Valid values of a simple type, built directly and leaning toward its limits."""

import base64
import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache

from hypothesis import strategies as st

from kdpw_sim.strategies.facets import (
    BOUNDS,
    broken_facets,
    lengths,
    most_places,
    pattern_verdicts,
    scaled,
    unscaled_range,
)
from kdpw_sim.wire.values import collapse
from kdpw_sim.wire.xsd import Value

_PLAIN = "ABCXYZabcz0123456789-"
_TRICKY = "&<>\"']ŁŻółąś€\U00020bb7"
_LONGEST_UNLIMITED = 40
_VISIBLE = st.one_of(
    st.sampled_from(_PLAIN),
    st.sampled_from(_TRICKY),
    st.characters(categories=["L", "N", "P", "S"], exclude_characters="\ufffe\uffff"),
)
_FOR_PATTERNS = st.characters(
    min_codepoint=0x20, max_codepoint=0x17F, exclude_categories=["C"], exclude_characters="\xa0"
)
_ZONES = st.sampled_from(["", "Z", "+01:00", "+02:00", "-05:00", "+14:00"])
_STRINGS = ("string", "normalizedString", "token")


def unsupported(kind: Value) -> str | None:
    builtin = (*kind.builtins, "string")[0]
    if kind.enumeration:
        return None
    if kind.primitive not in _BUILDERS or (kind.primitive == "string" and builtin not in _STRINGS):
        return f"xs:{builtin}"
    if kind.primitive not in ("decimal", "date") and kind.facets.keys() & set(BOUNDS):
        return f"a range on xs:{builtin}"
    if kind.primitive not in ("string", "decimal") and kind.patterns:
        return f"a pattern on xs:{builtin}"
    return None


@cache
def values(kind: Value) -> st.SearchStrategy[str]:
    if kind.enumeration:
        return st.sampled_from(
            [value for value in kind.enumeration if not broken_facets(kind, value)]
        )
    return _patterned(kind) if kind.patterns else _BUILDERS[kind.primitive](kind)


def _patterned(kind: Value) -> st.SearchStrategy[str]:
    """Built from the narrowest pattern. Only a type with other facets too loses any to them."""
    bare = (re.sub(r"^\^|\$\(\?!\\n\\Z\)$", "", python) for python in kind.patterns[0].values())
    texts = st.one_of(
        [st.from_regex(pattern, fullmatch=True, alphabet=_FOR_PATTERNS) for pattern in bare]
    )
    if kind.whitespace == "collapse":
        texts = texts.map(collapse)
    return texts.filter(
        lambda text: pattern_verdicts(kind, text) == {True} and not broken_facets(kind, text)
    )


def _strings(kind: Value) -> st.SearchStrategy[str]:
    least, most = lengths(kind)
    most = least + _LONGEST_UNLIMITED if most is None else most
    spaces = " \t\n\r\xa0" if kind.whitespace == "preserve" else " "
    characters = st.one_of(_VISIBLE, _VISIBLE, st.sampled_from(spaces))
    short = st.text(characters, min_size=least, max_size=min(most, least + 8))
    # A long text repeats a short one, which keeps it cheap to draw and to shrink.
    longest = st.text(characters, min_size=1, max_size=4).map(lambda text: (text * most)[:most])
    texts = st.one_of(short, longest)
    if kind.whitespace == "collapse":
        return texts.map(lambda text: re.sub(r"^ | $|(?<= ) ", "_", text))
    return texts


def _decimals(kind: Value) -> st.SearchStrategy[str]:
    def with_places(places: int, low: int, high: int) -> st.SearchStrategy[str]:
        limits = st.sampled_from([high, low, min(max(1, low), high)])
        return st.one_of(st.integers(low, high), limits).map(lambda number: scaled(number, places))

    most = most_places(kind)
    ranges = [(places, *unscaled_range(kind, places)) for places in sorted({0, min(most, 2), most})]
    return st.one_of([with_places(*entry) for entry in ranges if entry[1] <= entry[2]])


def _days(low: date = date.min, high: date = date.max) -> st.SearchStrategy[date]:
    usual = [
        day
        for day in (date(2026, 3, 2), date(2028, 2, 29), date(2026, 12, 31))
        if low <= day <= high
    ]
    return st.one_of(st.sampled_from([*usual, low, high]), st.dates(low, high))


def _dates(kind: Value) -> st.SearchStrategy[str]:
    bounds = {
        name: date.fromisoformat(str(kind.facets[name])[:10])
        for name in BOUNDS
        if name in kind.facets
    }
    day = timedelta(days=1)
    low = (
        bounds["minExclusive"] + day
        if "minExclusive" in bounds
        else bounds.get("minInclusive", date.min)
    )
    high = (
        bounds["maxExclusive"] - day
        if "maxExclusive" in bounds
        else bounds.get("maxInclusive", date.max)
    )
    return _days(low, high).map(date.isoformat)


def _times(kind: Value) -> st.SearchStrategy[str]:
    return st.builds("{}{}".format, st.times().map(lambda time: time.isoformat()), _ZONES)


def _binary(kind: Value) -> st.SearchStrategy[bytes]:
    least, most = lengths(kind)
    return st.binary(min_size=least, max_size=least + 12 if most is None else min(most, least + 12))


_BUILDERS: dict[str, Callable[[Value], st.SearchStrategy[str]]] = {
    "string": _strings,
    "decimal": _decimals,
    "date": _dates,
    "time": _times,
    "dateTime": lambda kind: st.builds("{}T{}".format, _days(), _times(kind)),
    "gYear": lambda kind: _days().map(lambda day: day.isoformat()[:4]),
    "gYearMonth": lambda kind: _days().map(lambda day: day.isoformat()[:7]),
    "boolean": lambda kind: st.sampled_from(["false", "true", "0", "1"]),
    "double": lambda kind: st.floats(allow_nan=False, allow_infinity=False).map(repr),
    "float": lambda kind: st.floats(allow_nan=False, allow_infinity=False, width=32).map(repr),
    "hexBinary": lambda kind: _binary(kind).map(bytes.hex),
    "anyURI": lambda kind: st.text(_PLAIN, min_size=lengths(kind)[0], max_size=lengths(kind)[1]),
    "base64Binary": lambda kind: _binary(kind).map(lambda data: base64.b64encode(data).decode()),
}
