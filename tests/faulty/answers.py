"""Mistakes in identifiers and repository reports."""

from kdpw_sim.reference import Reference
from tests.faulty.registry import caught_by


@caught_by("identifiers/exchange-trade", "identifier.etd")
class PadsMarketReference(Reference):
    def identifier(self, kind, f):
        return super().identifier(kind, f | {"ref": (f.get("ref") or "").zfill(8)})


@caught_by("identifiers/position", "identifier.position")
class PadsIsinToSeventeen(Reference):
    def identifier(self, kind, f):
        return super().identifier(kind, f) + " " * 5 * (kind == "position-uti")


@caught_by("identifiers/position-by-nkk", "identifier.position-nkk")
class PadsNkkToTwenty(Reference):
    def identifier(self, kind, f):
        return super().identifier(kind, f | {"party": f.get("party", "").zfill(20)})


@caught_by("identifiers/otc", "identifier.otc")
class AlwaysWritesOperationT(Reference):
    def identifier(self, kind, f):
        return super().identifier(kind, f | {"operation": "T"})


@caught_by("identifiers/portfolio", "identifier.portfolio")
class LeavesClientOutOfPortfolio(Reference):
    def identifier(self, kind, f):
        return super().identifier(kind, f | {"nkk": ""})


@caught_by("emir/otc-irs", "emir.counterparty")
class ReportsCcpsSide(Reference):
    def report(self, lei, trade):
        return super().report(lei, trade) | {"1.14": "S" if trade["side"] == "B" else "B"}


@caught_by("emir/otc-irs", "emir.otc-fields")
class ReportsSwapsEffectiveDate(Reference):
    def otc_fields(self, trade):
        return super().otc_fields(trade) | {"2.26": trade["effective_date"]}


@caught_by("emir/exchange-option", "emir.etd-fields")
class ReportsTransferOnExchange(Reference):
    def exchange_fields(self, lei, trade):
        return super().exchange_fields(lei, trade) | {"2.15": "WDER"}
