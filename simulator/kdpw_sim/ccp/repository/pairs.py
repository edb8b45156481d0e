"""Who faces whom on an account (guide §5.1.1), and whose side the CCP reports (§6, §10)."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import NamedTuple

from kdpw_sim.business_days import at
from kdpw_sim.ccp import cast
from kdpw_sim.ccp.clients import NATURAL_PERSON, Clients
from kdpw_sim.ccp.core import Core
from kdpw_sim.emir.reports import CCP, Party

_FLAGS = {True: "Y", False: "N", None: ""}


class Side(NamedTuple):
    party: Party
    reported: bool


class Pair(NamedTuple):
    """`near` is further from the CCP, and takes the account's side of a trade."""

    name: str
    near: Side
    far: Side
    submitted: datetime | None
    """None while its reports wait for an active LEI."""
    position_role: str
    position_code: str
    position_party: str
    client: str | None = None


class Pairs:
    def __init__(self, core: Core, clients: Clients) -> None:
        self._core, self._clients = core, clients

    def due(self, day: date) -> datetime:
        """When a business day is reported."""
        return self._core.next_time("reporting", at(day, time.max))

    def member_side(self, member: str, delegated: bool = False) -> Side:
        party = Party(cast.member(member).lei, sector="C", nature="F")
        return Side(party, delegated or member in self._core.settings.delegated)

    def of(self, member: str, account: str, day: date, exchange: bool) -> Iterator[Pair]:
        terms, due, owner = (
            self._clients.terms_for(member, account, day),
            self.due(day),
            cast.member(member),
        )
        own = self.member_side(member, terms.delegated and terms.client is None)
        ccp = Side(CCP, True)
        standing = next((c for c in owner.clients if c.nkk == terms.client and exchange), None)
        direct = standing is not None and standing.direct
        if not direct:
            yield Pair("member-ccp", own, ccp, due, "M", member, owner.lei)
        if terms.client is None:
            return
        name, facing, role, code = "client-member", own, "C", member
        if direct:
            name, facing = "client-ccp", ccp
        elif standing and (broker := standing.broker):
            party = Party(broker.lei, sector="F", nature="F")
            facing = Side(party, broker.code in self._core.settings.delegated)
            name, role, code = "client-broker", "O", broker.code
            yield Pair("broker-member", facing, own, due, "B", code, owner.lei)
        submitted = self._submission(member, terms.client, due)
        data = self._clients.data_at(member, terms.client, submitted or due)
        obliged = data.legal_status != NATURAL_PERSON
        party = Party(
            data.lei if obliged and data.lei else terms.client,
            data.country or "PL",
            data.sector or "",
            data.nature or "",
            _FLAGS[data.commercial_activity],
            _FLAGS[data.above_threshold],
        )
        near = Side(party, terms.delegated and obliged)
        if near.reported or facing.reported:
            yield Pair(name, near, facing, submitted, role, code, party.id, terms.client)

    def is_reportable(self, member: str, nkk: str, moment: datetime) -> bool:
        data = self._clients.data_at(member, nkk, moment)
        return data.legal_status == NATURAL_PERSON or self._clients.is_active(data.lei)

    def _submission(self, member: str, nkk: str, due: datetime) -> datetime | None:
        """The first run, from the one that is due, at which the client needs no LEI or has one."""
        changes = (v.since for v in self._clients.history(member, nkk) if v.since > due)
        runs = sorted({due, *(self._core.next_time("reporting", since) for since in changes)})
        return next((run for run in runs if self.is_reportable(member, nkk, run)), None)
