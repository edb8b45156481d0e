"""Warsaw time and the Polish business calendar."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from functools import cache
from zoneinfo import ZoneInfo

import holidays

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)


def warsaw(moment: datetime) -> datetime:
    """The instant on Warsaw's wall clock; a time without a zone is taken as Warsaw's.

    The result has a fixed offset, so that adding and comparing stay right when clocks change.
    """
    local = (moment if moment.tzinfo else moment.replace(tzinfo=WARSAW)).astimezone(WARSAW)
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)


def at(day: date, hour: time) -> datetime:
    return warsaw(datetime.combine(day, hour))


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = date(year + (month == 11), (month + 1) % 12 + 1, 1) - DAY
    return last.replace(day=min(day.day, last.day))


@cache
def _statutory_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("PL", years=year))


class Calendar:
    def __init__(self, closed_days: Iterable[date] = ()) -> None:
        self._closed = frozenset(closed_days)

    def is_open(self, day: date) -> bool:
        return (
            day.weekday() < 5
            and day not in self._closed
            and day not in _statutory_holidays(day.year)
        )

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += DAY
        return day

    def on_or_before(self, day: date) -> date:
        while not self.is_open(day):
            day -= DAY
        return day

    def after(self, day: date) -> date:
        return self.on_or_after(day + DAY)

    def before(self, day: date) -> date:
        return self.on_or_before(day - DAY)

    def modified_following(self, day: date) -> date:
        rolled = self.on_or_after(day)
        return rolled if rolled.month == day.month else self.on_or_before(day)

    def next_time(self, hour: time, moment: datetime) -> datetime:
        """The first time that a business day reaches this hour, strictly after a moment."""
        day = moment.date() if moment.time() < hour else moment.date() + DAY
        return at(self.on_or_after(day), hour)
