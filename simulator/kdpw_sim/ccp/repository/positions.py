"""Exchange-traded positions, by pair of parties and ISIN."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from kdpw_sim.ccp.exchange import ExchangeTrade, settlement_price
from kdpw_sim.ccp.repository.pairs import Pair
from kdpw_sim.emir.reports import Contract
from kdpw_sim.identifiers.codec import assemble


@dataclass
class _Position:
    opening: ExchangeTrade
    pair: str
    contracts: Decimal = Decimal()
    side: str = "B"
    """A flat position keeps its last side."""


class Positions:
    """One member's positions, fed a day at a time."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._open: dict[tuple[str, str | None, str | None], _Position] = {}

    def add(self, trade: ExchangeTrade, pair: Pair) -> None:
        contract = trade.contract
        position = self._open.get((pair.name, pair.client, contract.isin))
        if position is None:
            position = self._open[pair.name, pair.client, contract.isin] = _Position(
                trade, pair.name
            )
        position.contracts += (contract.quantity or 0) * (1 if contract.side == "B" else -1)

    def at_end_of(self, day: date) -> Iterator[tuple[str, str, Contract]]:
        """The account, the pair's name and the position, for each that has not expired."""
        self._open = {
            k: p for k, p in self._open.items() if p.opening.contract.maturity_date >= day
        }
        for position in self._open.values():
            first = position.opening.contract
            if position.contracts:
                position.side = "B" if position.contracts > 0 else "S"
            contract = replace(
                first,
                id=None,
                transfer=False,
                side=position.side,
                quantity=abs(position.contracts),
                price=settlement_price(self._seed, first, day),
                cleared_at=first.cleared_at.replace(day.year, day.month, day.day),
                position="N" if first.cleared_at.date() == day else "M",
            )
            yield position.opening.account, position.pair, contract


def position_uti(pair: Pair, contract: Contract) -> str:
    return assemble(
        "position-uti",
        member=pair.position_code,
        role=pair.position_role,
        party=pair.position_party,
        isin=contract.isin or "",
    )
