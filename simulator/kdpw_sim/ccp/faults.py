"""Faults that can be aimed at a world, and the counting that decides when each one fires."""

from datetime import timedelta
from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct, field
from msgspec.structs import replace

from kdpw_sim.ccp.store import Store
from kdpw_sim.errors import InputError
from kdpw_sim.inputs import bad_key
from kdpw_sim.wire.message_types import INBOUND, NEW_TRADES, OUTBOUND, TERMINATION, full_id
from kdpw_sim.wire.messages import Notice, Page, Record, Status
from kdpw_sim.wire.spellings import check_spellings

MAX_ARMED = 1000
LONGEST = timedelta(days=30)
ON_REQUESTS = ("reject", "error", "insert-status", "no-bids")

Positive = Annotated[int, Meta(ge=1)]
Omission = Literal["created", "time", "trade-details", "text", "reason", "references", "place"]
Corruption = Literal[
    "truncate", "empty", "not-xml", "bad-tag", "bad-bytes", "namespace", "lose-value", "bad-value"
]
CORRUPTIONS: tuple[Corruption, ...] = get_args(Corruption)
# The keys that each kind of fault takes, beside those that aim it.
_KEYS = {
    "drop": (),
    "delay": ("duration",),
    "duplicate": ("duration",),
    "reorder": ("duration",),
    "corrupt": ("how", "duration"),
    "spell": ("spellings",),
    "omit": ("parts",),
    "empty-accounts": (),
    "outage": ("duration",),
    "reject": ("code", "text", "duration"),
    "error": ("code", "text"),
    "insert-status": ("code", "text"),
    "no-bids": (),
}


class Fault(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    do: Literal[
        "drop",
        "delay",
        "duplicate",
        "reorder",
        "corrupt",
        "spell",
        "omit",
        "empty-accounts",
        "outage",
        "reject",
        "error",
        "insert-status",
        "no-bids",
    ]
    type: str | None = None
    member: str | None = None
    page: Positive | None = None
    status: Literal["PACK", "COMP", "REJT"] | None = None
    nth: Positive = 1
    times: Positive | Literal["always"] = 1
    duration: timedelta | None = field(default=None, name="for")
    code: Annotated[str, Meta(pattern=r"^[A-Za-z0-9]{4}\Z")] | None = None
    text: Annotated[str, Meta(min_length=1, max_length=140)] | None = None
    how: Corruption | None = None
    spellings: tuple[str, ...] = ()
    parts: tuple[Omission, ...] = ()

    def __post_init__(self) -> None:
        for name in ("duration", "code", "text", "how", "spellings", "parts"):
            if getattr(self, name) and name not in _KEYS[self.do]:
                raise bad_key("for" if name == "duration" else name, f"not a key of {self.do}")
        needed = {"spell": "spellings", "omit": "parts", "reject": "code"}.get(self.do)
        if needed and not getattr(self, needed):
            raise InputError(f"{self.do} needs the key {needed!r}")
        if self.duration is not None and not timedelta() < self.duration <= LONGEST:
            raise bad_key("for", f"must be above zero, and at most {LONGEST.days} days")
        if self.do == "insert-status" and self.code in ("PACK", "COMP", "REJT"):
            raise bad_key("code", "must be an unfamiliar status, such as PEND")
        check_spellings(self.spellings)
        self._check_aim()

    def _check_aim(self) -> None:
        """A fault that could never fire would make a test pass for nothing."""
        message_type = self.type and full_id(self.type)
        if self.do in ON_REQUESTS:
            requests = [TERMINATION] if self.do == "no-bids" else list(INBOUND)
            targets = [*requests, *(INBOUND[id].answered_by for id in requests)]
        else:
            targets = [NEW_TRADES] if self.do == "empty-accounts" or self.page else [*OUTBOUND]
        if message_type and message_type not in targets:
            listed = ", ".join(dict.fromkeys(map(str, targets)))
            raise bad_key("type", f"this fault applies to {listed}")
        if self.do in ON_REQUESTS and (self.page or self.status):
            raise bad_key("page" if self.page else "status", f"not a key of {self.do}")
        if self.status and (
            self.page or (message_type and OUTBOUND[message_type].record is not Status)
        ):
            raise bad_key("status", "only status messages have one")


class _Armed(Record, frozen=True):
    fault: Fault
    seen: int = 0


class Faults:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.armed = store.table("faults", _Armed)

    def arm(self, fault: Fault) -> None:
        if len(self.armed) >= MAX_ARMED:
            raise InputError(f"{MAX_ARMED} faults are already waiting to fire")
        aimed = replace(fault, type=fault.type and full_id(fault.type))
        self.armed[str(self._store.next("fault"))] = _Armed(aimed)

    def on_request(self, do: str, member: str, message_type: str) -> Fault | None:
        """The type may be the request's own, or that of the status which answers it."""
        types = (None, message_type, INBOUND[message_type].answered_by)
        fired = None
        for key, armed in list(self.armed.items()):
            fault = armed.fault
            aimed = fault.do == do and fault.type in types and fault.member in (None, member)
            if aimed and not fired and self._count(key):
                fired = fault
        return fired

    def on_document(
        self, member: str, message_type: str, messages: list[Notice], pages: int
    ) -> list[Fault]:
        return [
            armed.fault
            for key, armed in list(self.armed.items())
            if _aims_at(armed.fault, member, message_type, messages, pages) and self._count(key)
        ]

    def _count(self, key: str) -> bool:
        armed = self.armed[key] = replace(self.armed[key], seen=self.armed[key].seen + 1)
        fault = armed.fault
        if fault.times != "always" and armed.seen >= fault.nth + fault.times - 1:
            del self.armed[key]
        return armed.seen >= fault.nth


def _aims_at(
    fault: Fault, member: str, message_type: str, messages: list[Notice], pages: int
) -> bool:
    if fault.do in ON_REQUESTS or fault.member not in (None, member):
        return False
    if fault.type not in (None, message_type):
        return False
    if fault.page or fault.do == "empty-accounts":
        wanted = fault.page
        if fault.do == "reorder" and wanted == pages > 1:
            wanted = pages - 1  # nothing follows the last page, so its predecessor gives way
        return any(isinstance(m, Page) and wanted in (None, m.number) for m in messages)
    statuses = (message.status for message in messages if isinstance(message, Status))
    return fault.status is None or fault.status in statuses
