"""The 15 messages: who sends each, and how much of it KDPW has published."""

from typing import Literal, NamedTuple

from kdpw_sim.errors import InputError, unknown
from kdpw_sim.wire import messages as m

Basis = Literal["published", "assumed"]

NEW_TRADES = "otcc.trn.001.01"
TERMINATION = "otcc.trm.001.01"
FORMAL_ERROR = "admi.err.001.01"
AUCTION_STATUS = "auct.str.001.01"
AUCTION_RESULT = "auct.odr.001.01"
AUCTION_ANSWER = "auct.oda.001.01"
REPO_INSTRUCTION = "tprp.ins.001.02"
REPO_STATUS = "tprp.sts.001.02"
COLLATERAL = "colr.ins.002.03"
COLLATERAL_STATUS = "colr.sts.002.01"
CLIENT = "acmt.rqc.001.03"
CLIENT_STATUS = "acmt.stc.001.03"
ACCOUNT = "acmt.rqa.002.02"
ACCOUNT_STATUS = "acmt.sta.002.02"
UNREPORTED = "secl.str.001.01"


class MessageType(NamedTuple):
    title: str
    basis: Basis
    capability: str
    record: type[m.Instruction] | type[m.Notice]
    answered_by: str | None = None
    """Set for the messages that members send."""


MESSAGE_TYPES = {
    NEW_TRADES: MessageType("New Trades report", "published", "trades", m.Page),
    TERMINATION: MessageType(
        "Termination request", "published", "termination", m.Termination, AUCTION_STATUS
    ),
    FORMAL_ERROR: MessageType("Formal error", "published", "errors", m.FormalError),
    AUCTION_STATUS: MessageType("Auction request status", "assumed", "auction", m.Status),
    AUCTION_RESULT: MessageType("Auction result", "assumed", "auction", m.AuctionResult),
    AUCTION_ANSWER: MessageType(
        "Answer to an auction result", "assumed", "auction", m.AuctionAnswer, AUCTION_STATUS
    ),
    REPO_INSTRUCTION: MessageType(
        "Tri-party repo instruction", "assumed", "repo", m.RepoInstruction, REPO_STATUS
    ),
    REPO_STATUS: MessageType("Tri-party repo status", "published", "repo", m.Status),
    COLLATERAL: MessageType(
        "Client collateral", "assumed", "collateral", m.ClientCollateral, COLLATERAL_STATUS
    ),
    COLLATERAL_STATUS: MessageType("Client collateral status", "assumed", "collateral", m.Status),
    CLIENT: MessageType(
        "Client (NKK) instruction", "assumed", "delegation", m.ClientInstruction, CLIENT_STATUS
    ),
    CLIENT_STATUS: MessageType("Client instruction status", "assumed", "delegation", m.Status),
    ACCOUNT: MessageType(
        "Account instruction", "assumed", "delegation", m.AccountInstruction, ACCOUNT_STATUS
    ),
    ACCOUNT_STATUS: MessageType("Account instruction status", "assumed", "delegation", m.Status),
    UNREPORTED: MessageType("Accounts left unreported", "published", "delegation", m.Unreported),
}
INBOUND = {id: kind for id, kind in MESSAGE_TYPES.items() if kind.answered_by}
OUTBOUND = {id: kind for id, kind in MESSAGE_TYPES.items() if not kind.answered_by}
TYPE_OF_INSTRUCTION = {kind.record: id for id, kind in INBOUND.items()}


def full_id(name: str) -> str:
    """A message id, which may be given without its version: `otcc.trn`."""
    for id in MESSAGE_TYPES:
        if name in (id, id[:8]):
            return id
    raise InputError(unknown("message type", name, MESSAGE_TYPES))
