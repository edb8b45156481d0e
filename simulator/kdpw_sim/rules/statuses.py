"""The one status table that every flow follows."""

SENT, PACK, COMP, REJT, ERROR = "SENT", "PACK", "COMP", "REJT", "ERROR"

TRANSITIONS = {
    SENT: {PACK: "accepted", REJT: "rejected at once", ERROR: "admi.err"},
    PACK: {COMP: "carried out", REJT: "rejected later"},
    COMP: {},
    REJT: {},
    ERROR: {},
}
FINAL = frozenset(status for status, onward in TRANSITIONS.items() if not onward)
