"""A correct participant. It shares no code with the CCP, so their mistakes cannot cancel out."""

from kdpw_sim.reference.driver import Reference

__all__ = ["Reference"]
