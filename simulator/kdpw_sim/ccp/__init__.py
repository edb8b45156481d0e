"""The simulated CCP. It does no I/O: bytes and times go in, documents come out."""
