termination.known-trade: E101
LATE: E900
