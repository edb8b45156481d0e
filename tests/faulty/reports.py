"""Mistakes in putting a report together."""

from kdpw_sim.reference import Reference
from tests.faulty.registry import caught_by


@caught_by("trades/pages-two", "report.complete")
class StopsAfterFirstPage(Reference):
    def take_page(self, page):
        if page["number"] == 1:
            super().take_page(page | {"last": True})


@caught_by("trades/pages-two", "report.all-pages")
class TakesEachPageForNewReport(Reference):
    def take_page(self, page):
        self.pages[page["day"]] = {1: page}


@caught_by("trades/one-trade", "report.trades")
class MissesLoneTrade(Reference):
    def every(self, parent, path):
        found = super().every(parent, path)
        return [] if path == "Trad" and len(found) == 1 else found


@caught_by("trades/several-accounts", "report.trades")
class ReadsFirstAccountOnly(Reference):
    def every(self, parent, path):
        return super().every(parent, path)[: 1 if path == "StmtForAcct" else None]


@caught_by("trades/account-spans-pages", "report.all-pages")
class ReplacesContinuedAccount(Reference):
    def report_state(self, pages):
        accounts = {}
        for page in pages.values():
            for name in {trade["account"] for trade in page["trades"]}:
                accounts[name] = [t for t in page["trades"] if t["account"] == name]
        trades = [trade for own in accounts.values() for trade in own]
        return super().report_state(pages) | {"trades": trades}


@caught_by("trades/empty-report", "report.empty")
class FailsOnEmptyReport(Reference):
    def read_page(self, message):
        if not self.every(message, "StmtForAcct"):
            raise ValueError("StmtForAcct is null")
        return super().read_page(message)


@caught_by("trades/empty-accounts", "report.empty")
class FailsOnEmptyAccount(Reference):
    def read_page(self, message):
        if not all(self.every(account, "Trad") for account in self.every(message, "StmtForAcct")):
            raise ValueError("Trad is null")
        return super().read_page(message)


@caught_by("trades/missing-page-middle", "report.complete")
class TrustsLastPageFlag(Reference):
    def is_complete(self, pages):
        return any(page["last"] for page in pages.values())


@caught_by("trades/pages-twelve", "report.all-pages")
class SortsPageNumbersAsText(Reference):
    def is_complete(self, pages):
        return pages[max(pages, key=str)]["last"] and len(pages) == max(pages)


@caught_by("trades/repeated-page-middle", "report.repeated-page")
class AppendsRepeatedPage(Reference):
    def take_page(self, page):
        earlier = self.pages.get(page["day"], {}).get(page["number"], {"trades": []})
        super().take_page(page | {"trades": earlier["trades"] + page["trades"]})


@caught_by("trades/page-order-first-late", "report.page-order")
class StartsAfreshAtPageOne(Reference):
    def take_page(self, page):
        if page["number"] == 1:
            self.pages.pop(page["day"], None)
        super().take_page(page)


@caught_by("trades/page-order-last-early", "report.page-order")
class ChecksOnlyWhenLastPageComes(Reference):
    def is_complete(self, pages):
        return list(pages.values())[-1]["last"] and super().is_complete(pages)


@caught_by("trades/statement-date", "report.by-date")
class FilesUnderDayOfArrival(Reference):
    def take_page(self, page):
        super().take_page(page | {"day": self.now[:10]})


@caught_by("trades/three-days", "report.by-date")
class KeepsLatestReportOnly(Reference):
    def take_page(self, page):
        self.pages = {page["day"]: self.pages.get(page["day"], {})}
        super().take_page(page)


@caught_by("trades/one-trade", "driver.protocol")
class ShowsCompleteAsText(Reference):
    def report_state(self, pages):
        state = super().report_state(pages)
        return state | {"complete": "Y" if state["complete"] else "N"}


@caught_by("delegation/unreported-plain", "delegation.unreported")
class ReadsFirstUnreportedAccount(Reference):
    def read_unreported(self, message):
        values = super().read_unreported(message)
        return values | {"accounts": values["accounts"][:1]}
