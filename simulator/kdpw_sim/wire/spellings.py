"""The legal ways to spell one document, by name. `speller` applies them."""

from collections.abc import Collection
from random import Random
from typing import Literal, NamedTuple

from kdpw_sim.errors import InputError, unknown

Topic = Literal["encoding", "namespace", "layout", "markup", "number", "date", "whitespace"]


class Spelling(NamedTuple):
    topic: Topic
    meaning: str
    excludes: str | None = None
    """Spellings that share this word cannot be combined."""


SPELLINGS = {
    "bom": Spelling("encoding", "UTF-8 with a byte-order mark", "encoding"),
    "utf-16": Spelling("encoding", "UTF-16, little-endian", "encoding"),
    "utf-16-be": Spelling("encoding", "UTF-16, big-endian", "encoding"),
    "windows-1250": Spelling("encoding", "declared as windows-1250", "encoding"),
    "iso-8859-2": Spelling("encoding", "declared as ISO-8859-2", "encoding"),
    "us-ascii": Spelling("encoding", "US-ASCII, with other letters as references", "encoding"),
    "no-declaration": Spelling("encoding", "no XML declaration, so UTF-8", "encoding"),
    "bare-declaration": Spelling("encoding", "a declaration without an encoding", "encoding"),
    "standalone": Spelling("layout", 'standalone="yes" in the declaration'),
    "prefix": Spelling("namespace", "the namespace bound to a prefix", "prefix"),
    "mixed-prefixes": Spelling("namespace", "several prefixes for the one namespace", "prefix"),
    "redeclared-namespace": Spelling("namespace", "the namespace declared on every element"),
    "unused-namespace": Spelling("namespace", "another message's namespace declared, and unused"),
    "schema-location": Spelling("namespace", "xsi:schemaLocation on the root"),
    "xsi-type": Spelling("namespace", "xsi:type naming each element's own type"),
    "one-line": Spelling("layout", "no whitespace between elements", "lines"),
    "crlf": Spelling("layout", "Windows line ends, and tabs", "lines"),
    "spaces-in-tags": Spelling("layout", "whitespace inside tags"),
    "single-quotes": Spelling("layout", "attributes in single quotes"),
    "attribute-order": Spelling("layout", "attributes in another order"),
    "comments": Spelling("markup", "comments between elements, some holding markup"),
    "long-prolog": Spelling("markup", "a long comment before the root element"),
    "processing-instructions": Spelling("markup", "processing instructions between elements"),
    "comment-in-value": Spelling("markup", "a comment in the middle of each value"),
    "instruction-in-value": Spelling("markup", "a processing instruction inside each value"),
    "cdata": Spelling("markup", "values in CDATA sections", "text"),
    "partial-cdata": Spelling("markup", "half of each value in a CDATA section", "text"),
    "character-references": Spelling("markup", "values as character references", "text"),
    "plus-sign": Spelling("number", "numbers with a plus sign: +1"),
    "leading-zeros": Spelling("number", "numbers with leading zeros: 0010"),
    "trailing-zeros": Spelling("number", "decimals with more zeros: 2.50000", "fraction"),
    "short-decimals": Spelling("number", "decimals at their shortest: 100 and .5", "fraction"),
    "trailing-point": Spelling("number", "whole decimals ending in a point: 100.", "fraction"),
    "padded-numbers": Spelling("whitespace", "whitespace around numbers"),
    "padded-codes": Spelling("whitespace", "whitespace around codes whose type collapses it"),
    "date-in-utc": Spelling("date", "dates with a zone: 2026-03-02Z", "zone"),
    "date-east": Spelling("date", "dates with a zone: 2026-03-02+01:00", "zone"),
    "date-far-west": Spelling("date", "dates with a zone: 2026-03-02-12:00", "zone"),
    "times-in-utc": Spelling("date", "times in UTC, with Z"),
    "fractional-seconds": Spelling("date", "times with nine decimal places"),
}


def check_spellings(names: Collection[str]) -> None:
    taken: dict[str, str] = {}
    for name in names:
        if name not in SPELLINGS:
            raise InputError(unknown("spelling", name, SPELLINGS))
        other = taken.setdefault(SPELLINGS[name].excludes or name, name)
        if other != name:
            raise InputError(f"the spellings {other} and {name} cannot be combined")


def combinable(names: Collection[str]) -> tuple[str, ...]:
    """The names, less those that an earlier one excludes."""
    taken: dict[str, str] = {}
    for name in names:
        taken.setdefault(SPELLINGS[name].excludes or name, name)
    return tuple(taken.values())


def random_spellings(random: Random) -> tuple[str, ...]:
    return combinable(random.sample(list(SPELLINGS), random.randint(3, 9)))
