"""A New Trades report of any size, a page at a time, without a book to hold it."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from kdpw_sim.business_days import at
from kdpw_sim.ccp.book import Trade
from kdpw_sim.ccp.engine import Engine
from kdpw_sim.ccp.post import Document
from kdpw_sim.ccp.settings import Settings
from kdpw_sim.errors import InputError
from kdpw_sim.wire.formats import Formats

_DRAWN_AT_A_TIME = 1000


def generate_report(
    settings: Settings, formats: Formats, day: date, count: int
) -> Iterator[Document]:
    """The documents that the first member would find in its mailbox, in order."""
    evening = at(day, settings.times.hour("new_trades")).isoformat()
    engine = Engine(replace(settings, start=evening, trades_per_day=0, history_days=0), formats)
    core, member = engine.core, settings.members[0]
    if not core.calendar.is_open(day):
        raise InputError(f"{day} is not a business day; the next is {core.calendar.after(day)}")
    engine.run_to(core.start)
    # Reports made for different days must not share references or trade ids.
    core.store.counters["message"] = core.store.counters["trade"] = day.toordinal() % 1000 * 10**6
    mailbox = core.post.mailboxes[member]
    for _ in engine.new_trades.send_report(member, day, _trades(engine, member, day, count), count):
        yield from mailbox.values()
        mailbox.clear()
    core.post.release_all()
    yield from mailbox.values()


def _trades(engine: Engine, member: str, day: date, count: int) -> Iterator[Trade]:
    random = engine.core.random("report", member, day)
    weights = engine.market.account_weights(member)
    total, weight_so_far, drawn = sum(weights.values()), 0, 0
    for account in sorted(weights):
        weight_so_far += weights[account]
        end = count * weight_so_far // total
        while drawn < end:
            size = min(end - drawn, _DRAWN_AT_A_TIME)
            yield from engine.market.draw(random, member, day, [account] * size)
            drawn += size
