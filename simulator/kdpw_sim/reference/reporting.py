"""Identifiers, and the matching fields of a member's own repository reports."""

from datetime import UTC, datetime
from decimal import Decimal

from kdpw_sim.reference.reading import Values

CCP_LEI = "2594000K576D5CQXI987"
PREFIX = "E01KDPW000"
EXTENSIONS = {
    "member-ccp": "001",
    "broker-member": "002",
    "client-broker": "003",
    "client-member": "004",
    "client-ccp": "005",
}
OTC_EXTENSIONS = {"member-ccp": "008", "client-member": "009"}


class Reporting:
    member: str

    def identifier(self, kind: str, f: Values) -> str:
        day, uti = f.get("date", "").replace("-", ""), kind.endswith("uti")
        match kind:
            case "etd-rtn" | "etd-uti" | "transfer-rtn" | "transfer-uti":
                extension = EXTENSIONS[f["pair"]] if uti else ""
                return f"{PREFIX}{kind[0].upper()}{f['side']}{day}{f['isin']}{f['ref']}{extension}"
            case "otc-rtn" | "otc-uti":
                extension = OTC_EXTENSIONS[f["pair"]] if uti else ""
                return f"{PREFIX}N{f['operation']}{day}{f['trade']}{extension}"
            case "position-uti":
                return f"{PREFIX}{f['member']}P{f['role']}{f['party']}{f['isin']}"
            case "etd-portfolio":
                return f"ETD{f['member']}{f.get('nkk', '')}"
            case "otc-portfolio":
                return f"{f['member']}{f['account']}"
            case "refit-uti":
                return f"{f['lei']}{f['suffix']}"
        raise ValueError(f"unknown kind {kind}")

    def report(self, lei: str, trade: Values) -> Values:
        cleared = datetime.fromisoformat(trade["cleared_at"]).astimezone(UTC)
        return {
            "1.2": lei,
            "1.4": CCP_LEI,
            "1.14": trade["side"],
            "2.3": "C",
            "2.9": trade["currency"],
            "2.16": "N",
            "2.24": "C",
            **dict.fromkeys(("2.25", "2.32", "2.36"), f"{cleared:%Y-%m-%dT%H:%M:%SZ}"),
            "2.26": trade["cleared_at"][:10],
            "2.27": trade["maturity_date"],
            "2.33": "E",
            "2.35": "Y",
            "2.37": CCP_LEI,
            **(self.exchange_fields(lei, trade) if "isin" in trade else self.otc_fields(trade)),
        }

    def otc_fields(self, trade: Values) -> Values:
        fra = trade["product"] == "FRA"
        rate = f"{Decimal(trade['fixed_rate']) * 100:f}" if "fixed_rate" in trade else None
        uti = {
            "operation": trade.get("operation", "T"),
            "date": trade["cleared_at"][:10],
            "trade": trade["id"],
        }
        return {
            "2.1": "FR" if fra else "SW",
            "2.2": "IR",
            "2.4": "JRXXXX" if fra else "SRXXXX",
            "2.7": None if fra else "I",
            "2.8": None if fra else trade.get("underlying"),
            "2.12": self.identifier("otc-uti", {**uti, "pair": "member-ccp"}),
            "2.15": "XXXX",
            "2.17": rate or "999999999999999.99999",
            "2.18": "X",
            "2.20": trade["nominal"],
            "2.21": "1",
            "2.22": "1",
            "2.34": "Y",
            "2.39": rate,
        }

    def exchange_fields(self, lei: str, trade: Values) -> Values:
        product, day, transfer = trade["product"], trade["cleared_at"][:10], trade.get("transfer")
        units = Decimal(trade["quantity"]) * Decimal(trade["multiplier"])
        uti = {
            "side": trade["side"],
            "date": day,
            "isin": trade["isin"],
            "ref": trade.get("id"),
            "pair": "member-ccp",
        }
        fields = {
            "2.1": "OP" if product == "OPTION" else "FU",
            "2.2": "CU" if product == "CURRENCY_FUTURE" else "EQ",
            "2.4": trade["cfi"],
            "2.5": "I",
            "2.6": trade["isin"],
            "2.7": "X" if product in ("INDEX_FUTURE", "OPTION") else "I",
            "2.8": trade.get("underlying"),
            "2.12": self.identifier("transfer-uti" if transfer else "etd-uti", uti),
            "2.15": "XOFF" if transfer else "WDER",
            "2.17": trade["price"],
            "2.18": "U",
            "2.19": trade["currency"],
            "2.20": f"{units * Decimal(trade.get('strike') or trade['price']):f}",
            "2.21": trade["multiplier"],
            "2.22": trade["quantity"],
            "2.28": day,
        }
        if product == "OPTION":
            fields |= {
                "2.78": trade["option_type"],
                "2.79": "E",
                "2.80": trade["strike"],
                "2.81": "U",
            }
        if product == "CURRENCY_FUTURE":
            fields |= {
                "2.62": trade["currency"],
                "2.63": trade["price"],
                "2.64": trade["currency_pair"],
            }
        if "position" in trade:
            names = {"member": self.member, "role": "M", "party": lei, "isin": trade["isin"]}
            fields |= dict.fromkeys(("2.26", "2.28", "2.32", "2.33"))
            fields |= dict.fromkeys(("2.25", "2.36"), f"{day}T23:59:00Z")
            fields["2.12"] = self.identifier("position-uti", names)
            fields["2.16"] = "Y" if product in ("OPTION", "CURRENCY_FUTURE") else "N"
        return fields
