"""The driver protocol's vocabulary: capabilities and actions. docs/driver.md describes it."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from kdpw_sim.wire import message_types as types
from kdpw_sim.wire.message_types import MESSAGE_TYPES

VERSION = 1
Capability = Literal[
    "trades",
    "termination",
    "errors",
    "auction",
    "repo",
    "repo-details",
    "collateral",
    "collateral-details",
    "delegation",
    "identifiers",
    "emir",
]
CAPABILITIES: tuple[Capability, ...] = get_args(Capability)
ASSUMED_CAPABILITIES = {
    kind.capability for kind in MESSAGE_TYPES.values() if kind.basis == "assumed"
}

Number = Annotated[str, Meta(pattern=r"^-?[0-9]{1,30}(\.[0-9]{1,30})?\Z")]
Day = Annotated[str, Meta(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}\Z")]
DayOrOpen = Annotated[str, Meta(pattern=r"^([0-9]{4}-[0-9]{2}-[0-9]{2}|OPEN)\Z")]


class Shape(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class _Action(Shape, frozen=True, kw_only=True, tag_field="action"):
    key: str


class Lot(Shape, frozen=True):
    id: str
    nominal: Number | None = None


class Terminate(_Action, frozen=True, tag="terminate"):
    trades: Annotated[list[Lot], Meta(min_length=1)]


class AnswerAuction(_Action, frozen=True, tag="answer-auction"):
    accept: bool


class Securities(Shape, frozen=True):
    isin: str
    units: Number | None = None
    face_amount: Number | None = None


class Cash(Shape, frozen=True):
    amount: Number
    currency: str


class Repo(_Action, frozen=True, tag="repo"):
    """What a scenario leaves out is filled in: from `of`, or else from an ordinary repo."""

    type: Literal["INIT", "RATA", "CDTA", "CADJ"]
    of: str | None = None
    side: Literal["PROV", "RECE"] | None = None
    counterparty: str | None = None
    amount: Number | None = None
    currency: str | None = None
    rate: Number | None = None
    closing_date: DayOrOpen | None = None
    execution_date: Day | None = None
    basket: str | None = None
    securities: list[Securities] | None = None
    cash: list[Cash] | None = None


class Collateral(_Action, frozen=True, tag="collateral"):
    date: Day
    client: str
    initial_margin: Number
    currency: str
    variation_margin: Number | None = None
    excess_collateral: Number | None = None
    lei: str | None = None


class Client(_Action, frozen=True, tag="client"):
    client: str | None = None
    effective_date: Day | None = None
    legal_status: str | None = None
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


class Account(_Action, frozen=True, tag="account"):
    account: str
    report: bool
    client: str | None = None


Action = Terminate | AnswerAuction | Repo | Collateral | Client | Account
MESSAGE_OF_ACTION = {
    Terminate: types.TERMINATION,
    AnswerAuction: types.AUCTION_ANSWER,
    Repo: types.REPO_INSTRUCTION,
    Collateral: types.COLLATERAL,
    Client: types.CLIENT,
    Account: types.ACCOUNT,
}


def capabilities_for(action: Action) -> set[str]:
    needed = {MESSAGE_TYPES[MESSAGE_OF_ACTION[type(action)]].capability}
    if isinstance(action, Repo):
        by_bic = len(action.counterparty or "") > 4
        extras = action.execution_date or action.basket or action.securities or action.cash
        if by_bic or extras or action.type == "CADJ" or action.closing_date == "OPEN":
            needed.add("repo-details")
    if isinstance(action, Collateral) and (
        action.variation_margin or action.excess_collateral or action.lei
    ):
        needed.add("collateral-details")
    return needed
