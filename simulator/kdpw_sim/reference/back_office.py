"""What a member's system keeps: reports by day, and requests by their references."""

from kdpw_sim.reference.reading import Reading, Values
from kdpw_sim.reference.writing import Writing

FINAL = ("COMP", "REJT", "ERROR")


class BackOffice(Reading, Writing):
    def reset(self, member: str, ccp: str, agent: str) -> None:
        self.member, self.ccp, self.agent = member, ccp, agent
        self.serial = 0
        self.pages: dict[str, dict[int, Values]] = {}
        self.requests: dict[str, Values] = {}
        self.unreported: dict[str, list[str]] = {}

    def next_ref(self) -> str:
        self.serial += 1
        return f"{self.member}-{self.serial:06}"

    def file_name(self, message_type: str, ref: str) -> str:
        return f"{message_type[5:8]}-{ref}.xml"

    def compose(self, ref: str, action: Values) -> tuple[str, Values]:
        match action["action"]:
            case "terminate":
                return "otcc.trm.001.01", self.termination(ref, action)
            case "answer-auction":
                auction = self.requests[action["key"]].get("auction")
                if auction is None:
                    raise ValueError("the auction has no result yet")
                return "auct.oda.001.01", self.auction_answer(ref, action, auction)
            case "repo":
                return "tprp.ins.001.02", self.repo(
                    ref, action, self.requests.get(action.get("of", ""))
                )
            case "collateral":
                return "colr.ins.002.03", self.collateral(ref, action)
            case "client":
                return "acmt.rqc.001.03", self.client(ref, action)
            case "account":
                return "acmt.rqa.002.02", self.account(ref, action)
        raise ValueError(f"unknown action {action['action']}")

    def act(self, action: Values) -> list[tuple[str, bytes]]:
        """The files to send."""
        ref = self.next_ref()
        message_type, fields = self.compose(ref, action)
        name = self.file_name(message_type, ref)
        if action["action"] != "answer-auction":
            self.requests[action["key"]] = {
                "ref": ref,
                "file": name,
                "status": "SENT",
                "reason": None,
            }
        receiver = self.agent if action["action"] == "repo" else self.ccp
        return [(name, self.document(message_type, receiver, fields))]

    def take(self, content: bytes) -> None:
        family, messages = self.read(content)
        for message in messages:
            if family == "otcc.trn":
                self.take_page(message)
            elif family == "secl.str":
                self.unreported[message["day"]] = message["accounts"]
            elif family == "admi.err":
                if request := self.find("file", message["file"]):
                    self.take_status(request, {**message, "status": "ERROR"})
            elif request := self.find("ref", message["link"]):
                if family == "auct.odr":
                    request |= {"auction": message["auction"], "prices": message["prices"]}
                else:
                    self.take_status(request, message)

    def find(self, key: str, value: str | None) -> Values | None:
        return next((request for request in self.requests.values() if request[key] == value), None)

    def take_page(self, page: Values) -> None:
        self.pages.setdefault(page["day"], {})[page["number"]] = page

    def take_status(self, request: Values, message: Values) -> None:
        if request["status"] not in FINAL and message["status"] in ("PACK", *FINAL):
            request |= {key: value for key, value in message.items() if value is not None}

    def is_complete(self, pages: dict[int, Values]) -> bool:
        last = max(pages)
        return bool(pages[last]["last"]) and all(number in pages for number in range(1, last))

    def report_state(self, pages: dict[int, Values]) -> Values:
        complete = self.is_complete(pages)
        trades = [trade for page in pages.values() for trade in page["trades"]] if complete else []
        return {"complete": complete, "trades": trades}

    def state(self) -> Values:
        shown = ("status", "reason", "prices", "client")
        return {
            "reports": {day: self.report_state(pages) for day, pages in self.pages.items()},
            "requests": {
                key: {n: r[n] for n in shown if n in r} for key, r in self.requests.items()
            },
            "unreported": self.unreported,
        }
