"""Mistakes in following statuses and errors."""

from kdpw_sim.reference import Reference
from tests.faulty.registry import caught_by


@caught_by("repo/three-statuses-in-a-document-last", "status.batch")
class ReadsFirstMessageOnly(Reference):
    def read(self, content):
        family, messages = super().read(content)
        return family, messages[:1]


@caught_by("auction/pack-after-comp", "status.final")
class LetsLateStatusRevive(Reference):
    def take_status(self, request, message):
        if message["status"] == "PACK":
            request["status"] = "SENT"
        super().take_status(request, message)


@caught_by("repo/rejected-after-pack", "status.follows")
class IgnoresStatusesAfterFirst(Reference):
    def take_status(self, request, message):
        if request["status"] == "SENT":
            super().take_status(request, message)


@caught_by("collateral/pack-lost", "status.follows")
class NeedsPackBeforeComp(Reference):
    def take_status(self, request, message):
        if message["status"] != "COMP" or request["status"] == "PACK":
            super().take_status(request, message)


@caught_by("auction/unfamiliar-status", "status.unfamiliar")
class TakesUnfamiliarForRejection(Reference):
    def take_status(self, request, message):
        known = message["status"] in ("PACK", "COMP", "ERROR")
        super().take_status(request, message if known else message | {"status": "REJT"})


@caught_by("repo/unheard-of-status", "status.unfamiliar")
class TakesUnfamiliarForCompletion(Reference):
    def take_status(self, request, message):
        known = message["status"] in ("PACK", "PEND", "REJT", "ERROR")
        super().take_status(request, message if known else message | {"status": "COMP"})


@caught_by("auction/no-bids", "status.follows")
class DropsTheReason(Reference):
    def read_outcome(self, message, tag):
        return super().read_outcome(message, tag) | {"reason": None}


@caught_by("repo/rejected-without-reason", "xsd.optional")
class NeedsAReason(Reference):
    def read_outcome(self, message, tag):
        outcome = super().read_outcome(message, tag)
        if outcome["status"] == "REJT" and not outcome["reason"]:
            raise ValueError("Rsn is null")
        return outcome


@caught_by("auction/statuses-cross", "status.own-request")
class AppliesStatusToLatestRequest(Reference):
    def find(self, key, value):
        return next(reversed(self.requests.values()), None)


@caught_by("repo/status-of-another-request", "status.own-request")
class MatchesPartOfReference(Reference):
    def find(self, key, value):
        return next((r for r in self.requests.values() if r[key] in (value or "")), None)


@caught_by("errors/formal-error-schema", "error.traced")
class CannotReadFormalError(Reference):
    def read_error(self, message):
        raise ValueError("unknown message")


@caught_by("errors/among-three-first", "status.own-request")
class FailsEveryOpenRequestOnError(Reference):
    def take_status(self, request, message):
        for other in self.requests.values():
            if other is request or (message["status"], other["status"]) == ("ERROR", "SENT"):
                super().take_status(other, message)


@caught_by("auction/two-currencies", "auction.prices")
class ReadsFirstPriceOnly(Reference):
    def read_result(self, message):
        result = super().read_result(message)
        return result | {"prices": result["prices"][:1]}


@caught_by("auction/two-currencies", "auction.prices")
class TakesEveryPriceForCredit(Reference):
    def read_result(self, message):
        result = super().read_result(message)
        return result | {"prices": [price | {"direction": "CRDT"} for price in result["prices"]]}


@caught_by("delegation/new-client", "delegation.client-number")
class ForgetsNewClientsNumber(Reference):
    def read_status(self, message):
        return super().read_status(message) | {"client": None}


class RetriesWhenLate(Reference):
    def act(self, action):
        self.last_action = action
        return super().act(action)

    def answer(self, request):
        reply = super().answer(request)
        if request["op"] == "deliver" and any(
            r["reason"] == "LATE" for r in self.requests.values()
        ):
            return self.send(self.act(self.last_action | {"key": "retry"}))
        return reply


@caught_by("auction/rejected-after-hours", "termination.hours")
class RetriesTerminationAtOnce(RetriesWhenLate):
    supports = ("termination", "auction")


@caught_by("repo/rejected-after-hours", "repo.hours")
class RetriesRepoAtOnce(RetriesWhenLate):
    supports = ("repo",)


@caught_by("auction/statuses-in-a-document", "status.batch")
class ReadsFirstAuctionStatusOnly(Reference):
    def every(self, parent, path):
        return super().every(parent, path)[: 1 if path.startswith("auct.str") else None]


@caught_by("auction/answer-rejected", "status.own-request")
class TakesRejectedAnswerForRejectedRequest(Reference):
    def find(self, key, value):
        awaiting = (r for r in self.requests.values() if "auction" in r and r["status"] == "PACK")
        return super().find(key, value) or next(awaiting, None)
