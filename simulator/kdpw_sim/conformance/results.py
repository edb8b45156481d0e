"""What a run finds, and the events in which reporters hear of it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from kdpw_sim.conformance.scenarios import Scenario
from kdpw_sim.rules.catalogue import RULES
from kdpw_sim.rules.rule import Rule
from kdpw_sim.wire.message_types import Basis

Verdict = Literal["PASS", "FAIL", "WARN", "WAIVED", "SKIP", "ERROR"]
VERDICTS: tuple[Verdict, ...] = ("PASS", "FAIL", "WARN", "WAIVED", "SKIP", "ERROR")


@dataclass
class Violation:
    rule: Rule
    text: str
    expected: str | None = None
    actual: str | None = None
    documents: list[str] = field(default_factory=list)
    error_output: str = ""
    line: int | None = None
    assumed: bool = False
    """The rule is published, but this judgement rests on one of our models."""

    @property
    def basis(self) -> Basis:
        return "assumed" if self.assumed else self.rule.basis

    @property
    def symptom(self) -> str:
        """What went wrong, less the values. The rule will not do: a spelling can take the blame."""
        text = re.sub(r"""\(.*?\)|"(\\.|[^"])*"|'[^']*'|\S*\d\S*|s\b""", "", self.text)
        return " ".join(re.findall(r"\w+", text)[:8])


@dataclass
class Line:
    """One line of a conversation."""

    at: datetime
    arrow: Literal["to-participant", "to-ccp", "action", "note"]
    text: str
    type: str | None = None
    name: str | None = None
    labels: tuple[str, ...] = ()
    content: bytes | None = None


@dataclass
class Result:
    scenario: Scenario
    verdict: Verdict
    reason: str = ""
    """Why it was skipped, waived or could not run."""
    violations: list[Violation] = field(default_factory=list)
    transcript: list[Line] = field(default_factory=list)
    seconds: float = 0
    repeat: str = ""
    """The command that runs it again."""

    @property
    def ran(self) -> bool:
        return self.verdict not in ("SKIP", "ERROR")


@dataclass
class RunFinished:
    participant: str
    channel: str
    supports: list[str]
    seed: int
    strict: bool
    overlay: str | None
    started: datetime
    seconds: float
    results: list[Result]
    stale_waivers: list[str]

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(result.verdict for result in self.results)
        return {verdict: counted[verdict] for verdict in VERDICTS}

    def fails(self, result: Result) -> bool:
        return result.verdict == "FAIL" or (self.strict and result.verdict == "WARN")

    @property
    def exit_status(self) -> int:
        if any(map(self.fails, self.results)):
            return 1
        return 2 if self.counts["ERROR"] or not any(r.ran for r in self.results) else 0

    @property
    def rule_states(self) -> dict[str, Literal["kept", "broken", "not covered"]]:
        """A rule is kept once a scenario that is about it has been played to its end."""
        passed = [result for result in self.results if result.verdict in ("PASS", "WARN")]
        covered = {rule for result in passed for rule in result.scenario.rules}
        broken = {v.rule.id for result in self.results if result.ran for v in result.violations}
        return {
            id: "broken" if id in broken else "kept" if id in covered else "not covered"
            for id in RULES
        }


Event = Result | RunFinished
