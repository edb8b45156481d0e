"""Mistakes in reading XML and its values."""

import html
import re
import struct
from datetime import UTC, datetime
from decimal import Decimal
from xml.etree import ElementTree

from lxml import etree

from kdpw_sim.reference import Reference
from tests.faulty.registry import caught_by


@caught_by("trades/namespace-prefix", "xml.namespace")
class KnowsOneNamespaceSpelling(Reference):
    def parse(self, content):
        if re.search(rb"<[\w.-]+:KDPWDocument", content):
            raise ValueError("no KDPWDocument")
        return super().parse(content)


@caught_by("trades/namespace-unused-namespace", "xml.namespace")
class SniffsTheFirstNamespace(Reference):
    def parse(self, content):
        root, first = super().parse(content), re.search(rb"urn:kdpw:xsd:[\w.]+", content)
        if first and first[0].decode() not in root.tag:
            raise ValueError("unknown message")
        return root


@caught_by("trades/encoding-bom", "xml.encoding")
class TripsOnByteOrderMark(Reference):
    def parse(self, content):
        if content.startswith(b"\xef\xbb\xbf"):
            raise ValueError("Content is not allowed in prolog")
        return super().parse(content)


@caught_by("trades/encoding-windows-1250", "xml.encoding")
class IgnoresDeclaredEncoding(Reference):
    def parse(self, content):
        return super().parse(content.decode("utf-8-sig", "replace"))


@caught_by("trades/markup-comment-in-value", "xml.markup")
class ReadsOnlyFirstTextNode(Reference):
    def parse(self, content):
        super().parse(content)
        return etree.fromstring(content)


@caught_by("trades/markup-cdata", "xml.markup")
class SkipsCdata(Reference):
    def parse(self, content):
        return super().parse(re.sub(rb"<!\[CDATA\[.*?\]\]>", b"", content))


@caught_by("trades/markup-comments", "xml.markup")
class ReadsMarkupInComments(Reference):
    def read_page(self, message):
        page = super().read_page(message)
        found = re.search(rb"<LastPgInd>(\w)<", self.content)
        return page | ({"last": found[1] == b"Y"} if found else {})

    def parse(self, content):
        self.content = content
        return super().parse(content)


@caught_by("trades/broken-only-page", "input.broken")
class RecoversFromBrokenXml(Reference):
    def parse(self, content):
        try:
            return super().parse(content)
        except ValueError:
            root = etree.fromstring(content or b"<a/>", etree.XMLParser(recover=True))
            if root is None:
                raise
            for trade in list(root.iter("{*}Trad"))[-1:]:
                trade.getparent().remove(trade)
            return ElementTree.fromstring(etree.tostring(root))


@caught_by("trades/broken-truncate", "input.refused")
class SwallowsErrors(Reference):
    def take(self, content):
        try:
            super().take(content)
        except ValueError:
            return


@caught_by("trades/broken-not-xml", "driver.answers")
class CrashesOnBrokenXml(Reference):
    def parse(self, content):
        return ElementTree.fromstring(content)


@caught_by("trades/exact-cents", "value.exact")
class TruncatesFloatToCents(Reference):
    def read_trade(self, trade):
        values = super().read_trade(trade)
        return values | {"nominal": str(Decimal(int(float(values["nominal"]) * 100)) / 100)}


@caught_by("trades/exact-large-nominals", "value.exact")
class KeepsSinglePrecision(Reference):
    def decimal(self, parent, path):
        single = struct.unpack("f", struct.pack("f", float(super().decimal(parent, path))))[0]
        return f"{single:.7g}"


@caught_by("trades/exact-long-rates", "value.exact")
class RoundsToSixPlaces(Reference):
    def decimal(self, parent, path):
        return f"{Decimal(super().decimal(parent, path)):.6f}"


@caught_by("trades/exact-zero-rate", "value.exact")
class TakesZeroForAbsent(Reference):
    def read_trade(self, trade):
        values = super().read_trade(trade)
        return values | ({} if Decimal(values["fixed_rate"] or 0) else {"fixed_rate": None})


@caught_by("trades/exact-negative-rates", "value.exact")
class LosesTheSign(Reference):
    def decimal(self, parent, path):
        return super().decimal(parent, path).lstrip("-")


@caught_by("trades/one-trade", "value.text")
class ReadsCodeAsNumber(Reference):
    def read_trade(self, trade):
        values = super().read_trade(trade)
        return values | {"counterparty": values["counterparty"].lstrip("0")}


@caught_by("trades/text-leading-zeros", "value.text")
class ReadsIdAsNumber(Reference):
    def read_trade(self, trade):
        values = super().read_trade(trade)
        return values | {"id": str(int(values["id"])) if values["id"].isdigit() else values["id"]}


@caught_by("trades/text-markup", "value.text")
class UnescapesTwice(Reference):
    def text(self, parent, path):
        return html.unescape(super().text(parent, path))


@caught_by("trades/text-longest", "value.text")
class HasNarrowAccountColumn(Reference):
    def text(self, parent, path):
        return super().text(parent, path)[: 32 if path == "PAAcct" else None]


@caught_by("trades/value-plus-sign", "xsd.number")
class RefusesPlusSign(Reference):
    def decimal(self, parent, path):
        if "+" in self.text(parent, path):
            raise ValueError("not a number")
        return super().decimal(parent, path)


@caught_by("trades/value-date-east", "xsd.date")
class MovesDatesToUtc(Reference):
    def day(self, parent, path):
        text = self.text(parent, path)
        moment = datetime.fromisoformat(f"{text[:10]}T00:00{text[10:] or 'Z'}")
        return moment.astimezone(UTC).date().isoformat()


@caught_by("repo/unusual-padded", "xsd.whitespace")
class KeepsPaddingOfCodes(Reference):
    def code(self, parent, path):
        return self.text(parent, path)


@caught_by("trades/without-creation-time", "xsd.optional")
class NeedsCreationTime(Reference):
    def read_page(self, message):
        self.text(message, "GnlInf/CreDtTm/DtTm")
        return super().read_page(message)


@caught_by("trades/no-fixed-rate", "xsd.optional")
class CarriesRateOver(Reference):
    rate = None

    def read_trade(self, trade):
        values = super().read_trade(trade)
        self.rate = values["fixed_rate"] or self.rate
        return values | {"fixed_rate": self.rate}


@caught_by("trades/far-dates", "report.fields")
class KeepsTwoDigitYears(Reference):
    def day(self, parent, path):
        return datetime.strptime(super().day(parent, path)[2:], "%y-%m-%d").date().isoformat()


@caught_by("trades/one-trade", "report.fields")
class TakesPlatformsIdForTheCcps(Reference):
    def read_trade(self, trade):
        values = super().read_trade(trade)
        return values | {"id": self.optional(trade, "CMTradId") or values["id"]}
