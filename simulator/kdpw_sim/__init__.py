"""A simulator and conformance harness for KDPW_CCP."""
