"""The way from a flow to a mailbox: batching, writing, and whatever faults are aimed at it."""

from collections.abc import Callable
from datetime import datetime, timedelta
from random import Random

from msgspec import Struct
from msgspec.structs import replace

from kdpw_sim.ccp import distortions
from kdpw_sim.ccp.clock import Clock
from kdpw_sim.ccp.faults import Fault, Faults, Omission
from kdpw_sim.ccp.journal import Journal
from kdpw_sim.ccp.settings import Settings
from kdpw_sim.ccp.store import Store
from kdpw_sim.ccp.summaries import summarise
from kdpw_sim.wire.formats import Formats
from kdpw_sim.wire.messages import Notice, Record
from kdpw_sim.wire.parsing import MAX_MESSAGES, Refusal
from kdpw_sim.wire.spellings import combinable, random_spellings

MISFIT = "invalid under the overlay"
_DEFAULT_WAIT = timedelta(hours=1)


class Document(Struct, frozen=True, omit_defaults=True, gc=False):
    """A document in a member's mailbox."""

    id: str
    name: str
    type: str
    content: bytes
    labels: tuple[str, ...] = ()
    """What faults and the awkward profile did to it."""


class _Held(Record, frozen=True):
    member: str
    document: Document
    summary: str
    gives_way: bool = False
    """It follows the next document of its type, if that comes first."""


class Post:
    def __init__(
        self,
        settings: Settings,
        formats: Formats,
        store: Store,
        clock: Clock,
        journal: Journal,
        faults: Faults,
    ) -> None:
        self._settings, self._formats, self._store = settings, formats, store
        self._clock, self._journal, self._faults = clock, journal, faults
        self._pending: dict[tuple[str, str], list[Notice]] = {}
        self._held = store.table("held", _Held)
        self._outages = store.table("outages", datetime)
        self.mailboxes = {m: store.table(f"mailbox {m}", Document) for m in settings.members}
        self.on_written: Callable[[Document, list[Notice]], None] | None = None
        """Lets a test harness know what each document means, without reading it."""
        clock.on("release", self._release)

    def next_ref(self) -> str:
        return f"CCP{self._store.next('message'):013}"

    def own_code(self, message_type: str) -> str:
        """The code under which the simulator sends and takes a type of message."""
        agent = self._settings.agent_code
        return agent if agent and message_type.startswith("tprp") else self._settings.ccp_code

    def send(self, member: str, message_type: str, message: Notice) -> None:
        """Messages of one type share a document until the next flush."""
        self._pending.setdefault((member, message_type), []).append(message)

    def send_alone(self, member: str, message_type: str, message: Notice, fault: str) -> None:
        """What a fault made up travels by itself, so that its label says no more than is true."""
        self.flush()
        self.dispatch(member, message_type, [message], labels=(f"fault:{fault}",))

    def flush(self) -> None:
        pending, self._pending = self._pending, {}
        for (member, message_type), messages in pending.items():
            for start in range(0, len(messages), MAX_MESSAGES):
                self.dispatch(member, message_type, messages[start : start + MAX_MESSAGES])

    def dispatch(
        self,
        member: str,
        message_type: str,
        messages: list[Notice],
        pages: int = 0,
        labels: tuple[str, ...] = (),
    ) -> None:
        armed = self._faults.armed
        faults = self._faults.on_document(member, message_type, messages, pages) if armed else []
        if faults or self._settings.profile == "awkward":
            self._dispatch_distorted(member, message_type, messages, faults, list(labels))
        else:
            content = self._write(member, message_type, messages)
            document = self._document(message_type, content, labels, messages)
            self._deliver(member, document, summarise(messages))

    def _write(self, member: str, message_type: str, messages: list[Notice]) -> bytes:
        return self._formats.write(message_type, self.own_code(message_type), member, messages)

    def _misfit(self, message_type: str, content: bytes) -> str | None:
        try:
            self._formats.read(content, [message_type])
        except Refusal as refusal:
            return refusal.text
        return None

    def _document(
        self, message_type: str, content: bytes, labels: tuple[str, ...], messages: list[Notice]
    ) -> Document:
        if self._formats.overlay and messages and (misfit := self._misfit(message_type, content)):
            labels += (f"{MISFIT}: {misfit}",)
        id = f"{self._store.next('document'):08}"
        document = Document(id, f"{id}.xml", message_type, content, labels)
        if self.on_written:
            self.on_written(document, messages)
        return document

    def _dispatch_distorted(
        self,
        member: str,
        message_type: str,
        messages: list[Notice],
        faults: list[Fault],
        labels: list[str],
    ) -> None:
        fired = {fault.do: fault for fault in faults}
        spellings = [name for fault in faults for name in fault.spellings]
        parts: list[Omission] = [part for fault in faults for part in fault.parts]
        empty_accounts = "empty-accounts" in fired
        labels += [f"fault:{do}" for do in fired]
        if self._settings.profile == "awkward":
            random = Random(f"{self._settings.seed} awkward {messages[0].ref}")
            spellings += random_spellings(random)
            parts += [part for part in distortions.HARMLESS_OMISSIONS if random.random() < 0.3]
            empty_accounts |= random.random() < 0.3
            labels.append("awkward")
        for part in dict.fromkeys(parts):
            omitted = [distortions.omit(message, [part]) for message in messages]
            # An overlay's schema may require what ours leaves optional.
            if omitted != messages and not (
                self._formats.overlay
                and self._misfit(message_type, self._write(member, message_type, omitted))
            ):
                labels.append(f"omitted:{part}")
                messages = omitted
        if empty_accounts:
            messages = [distortions.with_empty_accounts(message) for message in messages]
        plain = content = self._write(member, message_type, messages)
        summary, send_after = summarise(messages), timedelta()
        if spoiling := fired.get("corrupt"):
            how = spoiling.how or "truncate"
            spoilt = distortions.corrupt(plain, how)
            marks = ("fault:corrupt", f"corrupt:{how}")
            self._deliver(member, self._document(message_type, spoilt, marks, []), summary)
            if spoiling.duration is None:
                return
            labels[labels.index("fault:corrupt")], send_after = "resent", spoiling.duration
        if spellings:
            content = self._formats.respell(plain, combinable(spellings))
            labels += [f"spelling:{name}" for name in combinable(spellings)]
        document = self._document(message_type, content, tuple(labels), messages)
        if outage := fired.get("outage"):
            self.take_down(member, outage.duration)
        if "drop" in fired:
            self._note(member, document, summary)
            return
        if late := fired.get("delay") or fired.get("reorder"):
            send_after += late.duration or _DEFAULT_WAIT
        self._send_after(send_after, _Held(member, document, summary, "reorder" in fired))
        if again := fired.get("duplicate"):
            copy = self._document(message_type, content, (*labels, "copy"), messages)
            self._send_after(
                send_after + (again.duration or timedelta()), _Held(member, copy, summary)
            )

    def _send_after(self, wait: timedelta, held: _Held) -> None:
        if wait:
            self._held[held.document.id] = held
            self._clock.schedule(self._clock.now + wait, "release", held.document.id)
        else:
            self._deliver(held.member, held.document, held.summary)

    def _release(self, id: str) -> None:
        if held := self._held.get(id):
            del self._held[id]
            self._deliver(held.member, held.document, held.summary)

    def release_all(self) -> None:
        """Deliver whatever faults still hold back, without waiting for its time."""
        for member in list(self._outages):
            del self._outages[member]
        for id in list(self._held):
            self._release(id)

    def _deliver(self, member: str, document: Document, summary: str) -> None:
        if self._outages and (until := self.down_until(member)):
            document = replace(document, labels=(*document.labels, "held by an outage"))
            self._send_after(until - self._clock.now, _Held(member, document, summary))
            return
        self.mailboxes[member][document.id] = document
        self._note(member, document, summary)
        if self._held:
            self._release_overtaken(member, document)

    def _release_overtaken(self, member: str, document: Document) -> None:
        overtaken = [
            held
            for id, held in self._held.items()
            if held.gives_way
            and id < document.id
            and (held.member, held.document.type) == (member, document.type)
        ]
        for held in overtaken:
            del self._held[held.document.id]
        for held in reversed(overtaken):
            self._deliver(member, held.document, held.summary)

    def _note(self, member: str, document: Document, summary: str) -> None:
        self._journal.note(
            self._clock.now,
            member,
            "out",
            document.name,
            document.type,
            summary,
            document.labels,
            document.content,
        )

    def take_down(self, member: str, duration: timedelta | None) -> None:
        self._outages[member] = self._clock.now + (duration or _DEFAULT_WAIT)

    def down_until(self, member: str) -> datetime | None:
        until = self._outages.get(member)
        return until if until and until > self._clock.now else None
