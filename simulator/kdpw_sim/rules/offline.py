"""Checking files without a CCP: the formal check, the stateless rules, and reports as wholes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from kdpw_sim.business_days import Calendar
from kdpw_sim.errors import quoted
from kdpw_sim.rules import checks, reading, sending
from kdpw_sim.rules.rule import Problem, Rule
from kdpw_sim.wire.formats import Envelope, Formats
from kdpw_sim.wire.message_types import Basis
from kdpw_sim.wire.messages import ClientInstruction, Page, RepoInstruction, Termination
from kdpw_sim.wire.parsing import Refusal


class Remark(NamedTuple):
    file: str
    line: int
    rule: Rule
    basis: Basis
    text: str


class _Seen(NamedTuple):
    file: str
    line: int
    last: bool
    trades: int
    """A hash, which tells a copy of a page from a rival."""


@dataclass
class _Report:
    pages: dict[int, _Seen] = field(default_factory=dict)
    page_of_trade: dict[str, int] = field(default_factory=dict)


class Checker:
    def __init__(self, formats: Formats) -> None:
        self._formats = formats
        self._calendar = Calendar()
        self._first_use: dict[tuple[str, str, str], str] = {}
        self._reports: dict[tuple[str, date], _Report] = {}

    def check(self, name: str, content: bytes) -> Iterator[Remark]:
        try:
            envelope = self._formats.read(content)
        except Refusal as refusal:
            assumed = checks.rests_on_assumed_schema(refusal, self._formats)
            rule, note = checks.FORMAL_RULES[refusal.kind], checks.ASSUMED_SCHEMA * assumed
            basis = "assumed" if assumed else rule.basis
            yield Remark(name, refusal.line or 1, rule, basis, refusal.text + note)
            return
        reader = self._formats.reader(envelope.type)
        for element, message in zip(envelope.elements, envelope.messages, strict=False):
            assert reader is not None
            if isinstance(message, Page):
                line = reader.line_of(element, ("number",)) or 1
                problems = self._page_problems(name, line, envelope.receiver, message)
            else:
                problems = self._instruction_problems(name, envelope, message)
            for rule_or_outcome, text, place in problems:
                assert isinstance(rule_or_outcome, Rule)
                line = reader.line_of(element, place) or 1
                yield Remark(name, line, rule_or_outcome, rule_or_outcome.basis, text)

    def _instruction_problems(
        self, name: str, envelope: Envelope, message: object
    ) -> Iterator[Problem]:
        references = [(sending.MESSAGE_UNIQUE_REF, "SndrMsgRef", "ref")]
        if isinstance(message, Termination):
            references.append((sending.TERMINATION_UNIQUE_ID, "RqstId", "request_id"))
        for rule, tag, attribute in references:
            key = envelope.sender, tag, getattr(message, attribute)
            if key in self._first_use:
                text = f"{tag} {quoted(key[2])} was already used in {self._first_use[key]}"
                yield Problem(rule, text, (attribute,))
            self._first_use.setdefault(key, name)
        if isinstance(message, Termination):
            yield from checks.termination_problems(message)
        elif isinstance(message, RepoInstruction):
            yield from checks.repo_party_problems(
                envelope.sender, message.party, message.counterparty
            )
            yield from checks.repo_deal_problems(message, self._calendar, None)
        elif isinstance(message, ClientInstruction):
            yield from checks.client_problems(message)

    def _page_problems(self, name: str, line: int, member: str, page: Page) -> Iterator[Problem]:
        report = self._reports.setdefault((member, page.day), _Report())
        ids = tuple(trade.id for account in page.accounts for trade in account.trades)
        seen = _Seen(name, line, page.last, hash(ids))
        if first := report.pages.get(page.number):
            same = first[2:] == seen[2:]
            rule = reading.REPORT_REPEATED_PAGE if same else reading.REPORT_ALL_PAGES
            text = f"Page {page.number} of {page.day} is also in {first.file}"
            yield Problem(rule, text + ("" if same else ", with other content"), ("number",))
            return
        report.pages[page.number] = seen
        for a, account in enumerate(page.accounts):
            for t, trade in enumerate(account.trades):
                if trade.id in report.page_of_trade:
                    other = report.page_of_trade[trade.id]
                    text = f"Trade {quoted(trade.id)} is already on page {other} of {page.day}"
                    yield Problem(reading.REPORT_TRADES, text, ("accounts", a, "trades", t, "id"))
                    # One remark a page: finding a line costs the page's length.
                    report.page_of_trade.update(dict.fromkeys(ids, page.number))
                    return
                report.page_of_trade[trade.id] = page.number

    def finish(self) -> Iterator[Remark]:
        """What shows only once every file has been seen."""
        rule = reading.REPORT_COMPLETE
        for (member, day), report in self._reports.items():
            highest = max(report.pages)
            faults = [
                (n, f"marks page {n} as the last, yet page {highest} follows")
                for n, seen in report.pages.items()
                if seen.last and n < highest
            ]
            if not any(seen.last for seen in report.pages.values()):
                faults.append((highest, f"ends at page {highest}, which is not marked as the last"))
            if 0 in report.pages:
                faults.append((0, "has a page 0; pages count from 1"))
            if missing := [str(n) for n in range(1, highest) if n not in report.pages]:
                listed = ", ".join(missing[:10]) + (", ..." if len(missing) > 10 else "")
                faults.append((highest, f"lacks page {listed}"))
            for number, fault in faults:
                seen = report.pages[number]
                text = f"The report of {day} for {member} {fault}"
                yield Remark(seen.file, seen.line, rule, rule.basis, text)
