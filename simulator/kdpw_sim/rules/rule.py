"""What a rule is, and the catalogue that `sending` and `reading` fill."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from kdpw_sim.wire.message_types import Basis

Level = Literal["must", "should"]


@dataclass(frozen=True)
class Rule:
    """Something that a participant can get wrong."""

    id: str
    level: Level
    basis: Basis
    source: str
    statement: str
    remedy: str
    code: str | None = None
    """What the CCP answers when the rule is broken. Every such code is assumed."""


@dataclass(frozen=True)
class Outcome:
    """A reason for a rejection that is nobody's mistake. All of them are assumed."""

    id: str
    code: str
    statement: str


class Problem(NamedTuple):
    reason: Rule | Outcome
    text: str
    field: tuple[str | int, ...] = ()
    """Where in the message, such as ("trades", 2, "nominal")."""
