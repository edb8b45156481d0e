"""LEI and ISIN check digits. The shape is tested first, because stdnum tidies its input."""

import re

from stdnum import isin
from stdnum.iso7064 import mod_97_10

LEI_SHAPE = re.compile(r"[A-Z0-9]{18}[0-9]{2}")
ISIN_SHAPE = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


def complete_lei(first_18: str) -> str:
    return first_18 + mod_97_10.calc_check_digits(first_18)


def complete_isin(first_11: str) -> str:
    return first_11 + isin.calc_check_digit(first_11)


def is_lei(text: str) -> bool:
    return bool(LEI_SHAPE.fullmatch(text)) and mod_97_10.is_valid(text)


def is_isin(text: str) -> bool:
    return bool(ISIN_SHAPE.fullmatch(text)) and complete_isin(text[:11]) == text
