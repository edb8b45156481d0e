"""When two repo instructions agree, and in what the nearest ones differ."""

from collections.abc import Hashable, Iterator
from datetime import date
from itertools import combinations
from typing import NamedTuple

from kdpw_sim.rules import sending
from kdpw_sim.rules.rule import Outcome
from kdpw_sim.wire.messages import RepoInstruction

_TERMS = (
    (sending.REPO_AMOUNT_DIFFERS, "amount"),
    (sending.REPO_CURRENCY_DIFFERS, "currency"),
    (sending.REPO_RATE_DIFFERS, "rate"),
    (sending.REPO_CLOSING_DIFFERS, "closing date"),
    (sending.REPO_EXECUTION_DIFFERS, "execution date"),
    (sending.REPO_BASKET_DIFFERS, "basket"),
    (sending.REPO_UNMATCHED, "substitution"),
)


class Offer(NamedTuple):
    """What one side proposes. The other side agrees by sending its `mirror`."""

    sender: str
    deal: Hashable
    terms: tuple[object, ...]
    other: str

    @property
    def mirror(self) -> "Offer":
        return Offer(self.other, self.deal, self.terms, self.sender)


def offer(sender: str, other: str, message: RepoInstruction, day: date, repo: str | None) -> Offer:
    """A change is matched on what it changes, whatever else it repeats."""
    kind, opening = message.type, message.type == "INIT"
    provider = sender if message.side == "PROV" else other
    moved = sorted(
        [f"{s.isin} {(s.units or s.face_amount or 0):.2f}" for s in message.securities]
        + [f"{c.currency} {c.amount:.2f}" for c in message.cash]
    )
    terms = (
        message.amount if opening else None,
        message.currency if opening else None,
        message.rate if kind in ("INIT", "RATA") else None,
        (message.closing_date or "OPEN") if kind in ("INIT", "CDTA") else None,
        day,
        message.basket if opening else None,
        ", ".join(moved) if kind == "CADJ" else None,
    )
    return Offer(sender, (kind, provider, repo), terms, other)


def nearest_differences(
    wanted: dict[str, Offer], waiting: dict[str, Offer]
) -> Iterator[tuple[str, str, Outcome, str]]:
    """For each wanted id: the nearest of the other side's ids, and the first term that differs.

    Offers are indexed with one term ignored, then two, and so on, which keeps the work linear.
    """
    sides = {(offer.sender, offer.deal, offer.other) for offer in waiting.values()}
    left = {id: o.mirror for id, o in wanted.items() if (o.other, o.deal, o.sender) in sides}
    for count in range(1, len(_TERMS) + 1):
        for ignored in combinations(range(len(_TERMS)), count):
            if not left:
                return
            index = {_without(offer, ignored): id for id, offer in reversed(waiting.items())}
            for id, mirror in list(left.items()):
                if nearest := index.get(_without(mirror, ignored)):
                    del left[id]
                    term = ignored[0]
                    reason, name = _TERMS[term]
                    ours, theirs = mirror.terms[term], waiting[nearest].terms[term]
                    text = (
                        f"The {name} is {_shown(ours)}, but {mirror.sender} gave {_shown(theirs)}"
                    )
                    yield id, nearest, reason, text


def _without(offer: Offer, ignored: tuple[int, ...]) -> Offer:
    return offer._replace(terms=tuple(t for i, t in enumerate(offer.terms) if i not in ignored))


def _shown(term: object) -> str:
    return "none" if term is None else str(term)
