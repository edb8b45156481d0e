"""Rewrites the parts of the manual that come from the code. `make docs` runs it."""

import re
from collections.abc import Iterable
from pathlib import Path

from kdpw_sim.identifiers.layouts import LAYOUTS
from kdpw_sim.rules.catalogue import OUTCOMES, RULES
from kdpw_sim.rules.statuses import FINAL, SENT, TRANSITIONS
from kdpw_sim.server.app import ALL_ROUTES
from kdpw_sim.server.routing import MEMBER, WORLD
from kdpw_sim.wire.message_types import MESSAGE_TYPES
from kdpw_sim.wire.spellings import SPELLINGS


def table(header: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [header.split(","), ["---"] * (header.count(",") + 1), *rows]
    escaped = ([str(cell or "").replace("<", "&lt;") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in escaped)


def routes() -> str:
    rows = []
    for route in (route for group in ALL_ROUTES for route in group.table):
        path = route.path.replace(MEMBER, "M").replace(WORLD, "W")
        query = "".join(f" `{name}`: {what}." for name, what in route.query.items())
        rows.append((f"`{route.method} {path}`", route.status, f"{route.handler.__doc__}{query}"))
    return table("Route,Status,", rows)


def statuses() -> str:
    arrows = [
        f"{a} --> {b}: {why}" for a, onward in TRANSITIONS.items() for b, why in onward.items()
    ]
    lines = [f"[*] --> {SENT}", *arrows, *(f"{status} --> [*]" for status in sorted(FINAL))]
    return "\n    ".join(["```mermaid\nstateDiagram-v2", "direction LR", *lines]) + "\n```"


PARTS = {
    "routes": routes(),
    "statuses": statuses(),
    "rules": table(
        "Rule,Level,Basis,Code,Requirement,Source",
        ((f"`{r.id}`", r.level, r.basis, r.code, r.statement, r.source) for r in RULES.values()),
    ),
    "outcomes": table(
        "Reason,Code,", ((f"`{o.id}`", o.code, o.statement) for o in OUTCOMES.values())
    ),
    "messages": table(
        "Message,,Sent by,Structure",
        (
            (f"`{id}`", m.title, "the member" if m.answered_by else "the CCP", m.basis)
            for id, m in MESSAGE_TYPES.items()
        ),
    ),
    "spellings": table("Spelling,", ((f"`{name}`", s.meaning) for name, s in SPELLINGS.items())),
    "identifiers": table(
        "Kind,Fields,Source,Basis",
        (
            (
                f"`{kind}`",
                ", ".join(f"`{name}`" for name in layout.fields),
                layout.source,
                layout.basis,
            )
            for kind, layout in LAYOUTS.items()
        ),
    ),
}


def regenerated(text: str) -> str:
    marked = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    return marked.sub(lambda match: f"{match[1]}{PARTS[match[2]]}\n{match[3]}", text)


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(regenerated(page.read_text(encoding="utf-8")), encoding="utf-8")
