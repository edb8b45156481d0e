"""Writing a member's messages. Each is a mapping from paths to values, in the schema's order."""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from kdpw_sim.reference.reading import NAMESPACE, Values


class Writing:
    member: str
    now: str

    def document(self, message_type: str, receiver: str, fields: Values) -> bytes:
        root = Element(
            "KDPWDocument", xmlns=NAMESPACE + message_type, Sndr=self.member, Rcvr=receiver
        )
        self.fill(ElementTree.SubElement(root, message_type), fields)
        content: bytes = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
        return content.replace(b"\r", b"&#13;")

    def fill(self, parent: Element, fields: Values) -> None:
        """None is left out, a list repeats its element, and a pair is amount and currency."""
        for path, value in fields.items():
            for item in value if isinstance(value, list) else [] if value is None else [value]:
                *outer, name = path.split("/")
                element = parent
                for step in outer:
                    reuse = len(element) and element[-1].tag == step
                    element = element[-1] if reuse else ElementTree.SubElement(element, step)
                self.put(ElementTree.SubElement(element, name), item)

    def put(self, element: Element, value: Any) -> None:
        if isinstance(value, dict):
            self.fill(element, value)
        elif isinstance(value, tuple):
            element.text, element.attrib["Ccy"] = value
        else:
            element.text = {True: "Y", False: "N"}.get(value, value)

    def header(self, ref: str) -> Values:
        return {
            "GnlInf/SndrMsgRef": ref,
            "GnlInf/FuncOfMsg": "NEWM",
            "GnlInf/CreDtTm/DtTm": self.now,
        }

    def termination(self, ref: str, action: Values) -> Values:
        trades = [
            {"TradId": trade["id"], "Nmnl": trade.get("nominal")} for trade in action["trades"]
        ]
        return {**self.header(ref), "RqstDtls/RqstId": ref, "RqstDtls/Trad": trades}

    def auction_answer(self, ref: str, action: Values, auction: str) -> Values:
        return {**self.header(ref), "AuctnId": auction, "AccptInd": action["accept"]}

    def repo(self, ref: str, action: Values, opening: Values | None) -> Values:
        closing, counterparty = action["closing_date"], action["counterparty"]
        return {
            "GnlInf/SndrMsgRef": ref,
            "GnlInf/ClntTxRef": opening["ref"] if opening else ref,
            "GnlInf/TrptyTxRef": opening.get("repo") if opening else None,
            **self.header(ref),
            "GnlInf/ExRqDtTm/Dt": action.get("execution_date"),
            "GnlInf/CollInsTp": action["type"],
            "GnlInf/CollExpTp": "REPO",
            "GnlInf/ReceProvInd": action["side"],
            "GnlInf/BsktId": action.get("basket"),
            "GnlInf/SndrPtyId/KDPWMmbId": self.member,
            "GnlInf/CntrPtyId": {"KDPWMmbId" if len(counterparty) == 4 else "BIC": counterparty},
            "DealTxDtls": {
                "ClsgDt": {"Cd" if closing == "OPEN" else "Dt/Dt": closing},
                "TxAmt": (action["amount"], action["currency"]),
                "PricRate": action["rate"],
            },
            "SctyMvmnt": [
                {
                    "ISIN": s["isin"],
                    "ReqdSttlmQty/Unit": s.get("units"),
                    "ReqdSttlmQty/FaceAmt": s.get("face_amount"),
                }
                for s in action.get("securities", [])
            ],
            "CshMvmnt": [{"Amt": (c["amount"], c["currency"])} for c in action.get("cash", [])],
        }

    def collateral(self, ref: str, action: Values) -> Values:
        def amount(key: str) -> tuple[str, str] | None:
            return (action[key], action["currency"]) if key in action else None

        return {
            **self.header(ref),
            "GnlInf/FuncOfMsg": None,
            "CollDtls/EligDt": action["date"],
            "CollDtls/ClntId": action["client"],
            "CollDtls/ClntLEI": action.get("lei"),
            "CollDtls/InitlMrgn": amount("initial_margin"),
            "CollDtls/VartnMrgn": amount("variation_margin"),
            "CollDtls/XcssColl": amount("excess_collateral"),
        }

    def client(self, ref: str, action: Values) -> Values:
        keys = {
            "ClntId": "client",
            "LegalSts": "legal_status",
            "LEI": "lei",
            "CtrPtyAdrAndSctr/Nm": "name",
            "CtrPtyAdrAndSctr/Dmcl/Ctry": "country",
            "CtrPtyAdrAndSctr/Dmcl/PstCd": "postcode",
            "CtrPtyAdrAndSctr/Dmcl/TwnNm": "town",
            "CtrPtyAdrAndSctr/Dmcl/StrtNm": "street",
            "CtrPtyAdrAndSctr/CorpSctr": "sector",
            "CtrPtyAdrAndSctr/FinNonFinInd": "nature",
            "CtrPtyAdrAndSctr/CmmrclActvty": "commercial_activity",
            "CtrPtyAdrAndSctr/ClrTrshld": "above_threshold",
        }
        details = {path: action.get(key) for path, key in keys.items()}
        return {
            **self.header(ref),
            "GnlInf/EligDt": action.get("effective_date"),
            "ClntDtls": details,
        }

    def account(self, ref: str, action: Values) -> Values:
        return {
            **self.header(ref),
            "AcctDtls/AcctOwnr": self.member,
            "AcctDtls/FrmlAcctInf": {"OwnrTp": "K", "MmbTp": "UR", "ReprAgrmntId": "00"},
            "AcctDtls/RglrAcctInf": {
                "AcctTp": "01",
                "ClntTp": action.get("client"),
                "AcctId": action["account"],
                "RprtAut": action["report"],
            },
        }
