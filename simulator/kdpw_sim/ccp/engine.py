"""One CCP, assembled from its parts. `World` is its public face."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import msgspec

from kdpw_sim.ccp.book import Book
from kdpw_sim.ccp.clients import Clients
from kdpw_sim.ccp.core import Core
from kdpw_sim.ccp.desk import Desk
from kdpw_sim.ccp.exchange import Exchange
from kdpw_sim.ccp.faults import Fault
from kdpw_sim.ccp.flows.collateral import Collateral
from kdpw_sim.ccp.flows.delegation import Delegation
from kdpw_sim.ccp.flows.new_trades import NewTrades
from kdpw_sim.ccp.flows.repo import Repos
from kdpw_sim.ccp.flows.termination import Terminations
from kdpw_sim.ccp.journal import Finding
from kdpw_sim.ccp.market import Market
from kdpw_sim.ccp.post import Document
from kdpw_sim.ccp.repository.reporting import Reporting
from kdpw_sim.ccp.settings import MAX_TRADES_A_JUMP, Settings, in_range
from kdpw_sim.ccp.store import Saved, Store
from kdpw_sim.ccp.summaries import summarise
from kdpw_sim.errors import InputError, quoted, unknown
from kdpw_sim.rules.checks import ASSUMED_SCHEMA, FORMAL_RULES, rests_on_assumed_schema
from kdpw_sim.wire.formats import Envelope, Formats
from kdpw_sim.wire.message_types import FORMAL_ERROR, INBOUND
from kdpw_sim.wire.messages import FormalError
from kdpw_sim.wire.parsing import Refusal
from kdpw_sim.wire.values import NOT_XML, collapse, cut

LONGEST_JUMP = timedelta(days=3660)


class ChannelDown(Exception):
    """An aimed outage has taken a member's channel down."""

    def __init__(self, member: str, until: datetime) -> None:
        super().__init__(f"the channel of {member} is down until {until.isoformat()}")


def name_as_reported(name: str) -> str:
    """A file name as an admi.err can carry it."""
    return collapse(NOT_XML.sub("\ufffd", name))[:128].rstrip(" ")


class Engine:
    def __init__(self, settings: Settings, formats: Formats, saved: Saved | None = None) -> None:
        """A new engine stands at midnight of its first day, until it is run to `core.start`."""
        core = self.core = Core(settings, formats, Store(saved))
        desk = self.desk = Desk(core)
        book = self.book = Book(core)
        clients = self.clients = Clients(core)
        self.market = Market(core, book)
        self.new_trades = NewTrades(core, book)
        self.repos = Repos(core, desk)
        Terminations(core, desk, book)
        Delegation(core, desk, book, clients)
        self.reporting = Reporting(
            core, book, Exchange(core), clients, Collateral(core, desk, clients)
        )
        self.receipts = core.store.table("receipts", str)
        """The file name of each recent delivery, by its channel's key for it."""
        core.store.loaded()
        for fault in settings.faults if core.store.is_new else ():
            self.aim(fault)

    def connected(self, member: str) -> str:
        members = self.core.settings.members
        if member not in members:
            raise InputError(f"{quoted(member)} is not a connected member: {', '.join(members)}")
        return member

    def check_channel(self, member: str) -> None:
        if until := self.core.post.down_until(self.connected(member)):
            raise ChannelDown(member, until)

    def mailbox(self, member: str) -> dict[str, Document]:
        self.check_channel(member)
        return self.core.post.mailboxes[member]

    def submit(self, member: str, content: bytes, name: str = "") -> tuple[str, Envelope | None]:
        """Take a document. Returns its name, and what it held if it passed the formal check."""
        core = self.core
        self.check_channel(member)
        name = name_as_reported(name) or f"in-{core.store.next('unnamed'):08}.xml"
        try:
            envelope = core.formats.read(content, INBOUND)
            self._check_address(member, envelope)
        except Refusal as refusal:
            self._refuse(member, name, content, refusal)
            return name, None
        summary = summarise(envelope.messages)
        core.journal.note(core.clock.now, member, "in", name, envelope.type, summary, (), content)
        if core.faults.armed and (fault := core.faults.on_request("error", member, envelope.type)):
            text = fault.text or "Refused by an aimed fault"
            error = self.formal_error(
                member, name, fault.code or core.codes[FORMAL_RULES["schema"].id], text, 1, 1
            )
            core.post.send_alone(member, FORMAL_ERROR, error, fault.do)
        else:
            for message in envelope.messages:
                self.desk.take(member, envelope.type, name, message)
            core.post.flush()
        return name, envelope

    def _check_address(self, member: str, envelope: Envelope) -> None:
        own_code = self.core.post.own_code(envelope.type)
        if envelope.sender != member:
            text = f"Sndr is {quoted(envelope.sender)}, on the channel of {member}"
        elif envelope.receiver != own_code:
            text = f"Rcvr is {quoted(envelope.receiver)}; {envelope.type} goes to {own_code}"
        else:
            return
        raise Refusal("address", text, envelope.line, message_type=envelope.type)

    def _refuse(self, member: str, name: str, content: bytes, refusal: Refusal) -> None:
        core, rule, now = self.core, FORMAL_RULES[refusal.kind], self.core.clock.now
        assumed = rests_on_assumed_schema(refusal, core.formats)
        code, note = core.codes[rule.id], ASSUMED_SCHEMA * assumed
        core.journal.note(
            now, member, "in", name, refusal.message_type, f"breaks {rule.id}", (), content
        )
        core.journal.find(
            Finding(
                at=now,
                member=member,
                rule=rule.id,
                level=rule.level,
                basis="assumed" if assumed else rule.basis,
                code=code,
                text=cut(refusal.text, 500) + note,
                remedy=rule.remedy,
                file=name,
                line=refusal.line,
            )
        )
        text = cut(refusal.text, 140 - len(note)) + note
        error = self.formal_error(member, name, code, text, refusal.line, refusal.position)
        core.post.dispatch(member, FORMAL_ERROR, [error])

    def formal_error(
        self, member: str, name: str, code: str, text: str, line: int | None, position: int | None
    ) -> FormalError:
        return FormalError(
            ref=self.core.post.next_ref(),
            created=self.core.clock.now,
            file_name=name,
            sender=member,
            received=self.core.clock.now,
            code=code,
            line=line if line and line <= 99_999 else None,
            position=position if position and position <= 9999 else None,
            text=text,
        )

    def destination(self, target: datetime | timedelta) -> datetime:
        """Where a move of the clock ends, if it is allowed."""
        now = self.core.clock.now
        jump = target if isinstance(target, timedelta) else in_range(target) - now
        if jump < timedelta():
            raise InputError(f"the clock cannot go back; it is {now.isoformat()}")
        if jump > LONGEST_JUMP:
            raise InputError(f"the clock moves at most {LONGEST_JUMP.days} days at a time")
        if jump.days * 5 // 7 * self.core.settings.generated_a_day > MAX_TRADES_A_JUMP:
            raise InputError(f"one move of the clock may generate {MAX_TRADES_A_JUMP:,} trades")
        return in_range(now + jump)

    def steps_to(self, moment: datetime) -> Iterator[bool]:
        """Play all that falls due, a short step at a time."""
        return self.core.clock.run_until(moment, self.core.post.flush)

    def run_to(self, moment: datetime) -> None:
        for _ in self.steps_to(moment):
            pass

    def aim(self, fault: Fault) -> None:
        members = [self.connected(fault.member)] if fault.member else self.core.settings.members
        if fault.do == "outage" and not (fault.type or fault.page or fault.status or fault.nth > 1):
            for member in members:
                self.core.post.take_down(member, fault.duration)
        else:
            self.core.faults.arm(fault)

    def known(self, member: str) -> str:
        if member not in self.core.members:
            raise InputError(unknown("member", member, self.core.members))
        return member

    def trade_views(self, member: str | None, ended: bool) -> Iterator[dict[str, Any]]:
        """The book as JSON data: the connected members' live trades, unless told otherwise."""
        members = [self.known(member)] if member else self.core.settings.members
        for trade in self.book.trades.values():
            status = trade.status(self.core.clock.today)
            if trade.member in members and (ended or status == "live"):
                view = msgspec.to_builtins(trade)
                rate = None if trade.fixed_rate is None else f"{trade.fixed_rate:f}"
                yield {"member": trade.member, **view, "fixed_rate": rate, "status": status}
