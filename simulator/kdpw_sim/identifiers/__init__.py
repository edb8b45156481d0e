"""RTNs, UTIs and portfolio codes, as KDPW_CCP's trade reporting guide defines them (§5, §7)."""

from kdpw_sim.identifiers.codec import IdentifierError, Remark, build, check, parse
from kdpw_sim.identifiers.layouts import KINDS

__all__ = ["KINDS", "IdentifierError", "Remark", "build", "check", "parse"]
