"""What messages mean. The flows see these records, never XML."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NewType

from msgspec import Struct

# Text of a type whose whitespace collapses. Plain `str` keeps every character.
Code = NewType("Code", str)


class Record(Struct, frozen=True, omit_defaults=True, gc=False):
    pass


class Instruction(Record, frozen=True, kw_only=True, tag_field="record"):
    """A message that a member sends."""

    ref: str
    created: datetime | None = None


class TradeToTerminate(Record, frozen=True):
    id: str
    nominal: Decimal | None = None


class Termination(Instruction, frozen=True, kw_only=True):
    request_id: str
    trades: tuple[TradeToTerminate, ...] = ()


class AuctionAnswer(Instruction, frozen=True, kw_only=True):
    auction_id: str
    accept: bool


class SecuritiesMovement(Record, frozen=True):
    isin: Code
    units: Decimal | None = None
    face_amount: Decimal | None = None


class CashMovement(Record, frozen=True):
    amount: Decimal
    currency: str


class RepoInstruction(Instruction, frozen=True, kw_only=True):
    type: Literal["INIT", "CADJ", "CDTA", "RATA"]
    side: Literal["PROV", "RECE"]
    client_instruction_ref: str | None = None
    client_repo_ref: str | None = None
    repo_ref: str | None = None
    execution_date: date | None = None
    execution_time: datetime | None = None
    basket: Code | None = None
    party: Code | None = None
    party_bic: str | None = None
    party_account: Code | None = None
    counterparty: Code | None = None
    counterparty_bic: str | None = None
    counterparty_account: Code | None = None
    place: Code | None = None
    kdpw_place: Code | None = None
    closing_date: date | None = None
    closing_time: datetime | None = None
    open_ended: bool = False
    amount: Decimal | None = None
    currency: str | None = None
    rate: Decimal | None = None
    securities: tuple[SecuritiesMovement, ...] = ()
    cash: tuple[CashMovement, ...] = ()


class ClientCollateral(Instruction, frozen=True, kw_only=True):
    day: date
    client: str
    lei: str | None = None
    initial_margin: Decimal
    currency: str
    variation_margin: Decimal | None = None
    variation_currency: str | None = None
    excess_collateral: Decimal | None = None
    excess_currency: str | None = None


class ClientInstruction(Instruction, frozen=True, kw_only=True):
    client: str | None = None
    effective_date: date | None = None
    legal_status: Code | None = None
    lei: str | None = None
    name: str | None = None
    country: str | None = None
    postcode: str | None = None
    town: str | None = None
    street: str | None = None
    sector: str | None = None
    nature: str | None = None
    commercial_activity: bool | None = None
    above_threshold: bool | None = None


class AccountInstruction(Instruction, frozen=True, kw_only=True):
    owner: Code
    account: Code | None = None
    client: str | None = None
    report: str | None = None


AnyInstruction = (
    Termination
    | AuctionAnswer
    | RepoInstruction
    | ClientCollateral
    | ClientInstruction
    | AccountInstruction
)


class Notice(Record, frozen=True, kw_only=True):
    """A message that the CCP sends."""

    ref: str
    created: date | datetime | None = None


class TradeLine(Record, frozen=True):
    id: str
    product: str
    currency: str
    nominal: Decimal
    trade_date: date
    effective_date: date
    maturity_date: date
    counterparty: Code
    fixed_rate: Decimal | None = None
    deal_id: str | None = None
    platform: str | None = None
    platform_trade_id: str | None = None
    platform_deal_id: str | None = None


# The fields that describe the trade itself, beside its id.
TRADE_TERMS = (
    "product",
    "currency",
    "nominal",
    "trade_date",
    "effective_date",
    "maturity_date",
    "counterparty",
    "fixed_rate",
)


class AccountStatement(Record, frozen=True):
    name: str
    trades: tuple[TradeLine, ...] = ()


class Page(Notice, frozen=True, kw_only=True):
    number: int
    last: bool
    day: date
    accounts: tuple[AccountStatement, ...] = ()


class Status(Notice, frozen=True, kw_only=True):
    link: str
    """The SndrMsgRef of the request."""
    status: str
    reason: str | None = None
    text: str | None = None
    request_id: str | None = None
    auction_id: str | None = None
    instruction: RepoInstruction | None = None
    agent_instruction_ref: str | None = None
    repo_ref: str | None = None
    client: str | None = None
    account: str | None = None


class Price(Record, frozen=True):
    currency: str
    amount: Decimal
    direction: Literal["CRDT", "DBIT"]


class AuctionResult(Notice, frozen=True, kw_only=True):
    link: str
    request_id: str
    auction_id: str
    prices: tuple[Price, ...]
    deadline: datetime


class FormalError(Notice, frozen=True, kw_only=True):
    file_name: str
    sender: str
    received: datetime
    code: str
    line: int | None = None
    position: int | None = None
    text: str | None = None


class UnreportedClient(Record, frozen=True):
    client: str
    accounts: tuple[str, ...]
    lei: str | None = None


class Unreported(Notice, frozen=True, kw_only=True):
    day: date
    clients: tuple[UnreportedClient, ...]
