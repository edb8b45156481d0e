"""Participants with one realistic mistake each."""

from tests.faulty import answers, parsing, reports, sending, statuses
from tests.faulty.registry import FAULTY

__all__ = ["FAULTY", "answers", "parsing", "reports", "sending", "statuses"]
