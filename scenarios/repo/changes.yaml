title: The rate changes, then the closing date, then the rate again
rules: [request.faithful, repo.open, message.unique-ref]
settings: {trades_per_day: 0}
steps:
  - do: {action: repo, key: k1, type: INIT}
  - clock: PT5M
  - do: {action: repo, key: k2, type: RATA, of: k1, rate: "3.9"}
  - expect: {requests: {k1: {status: COMP}, k2: {status: PACK}}}
  - clock: P1D
  - do: {action: repo, key: k3, type: CDTA, of: k1, rate: "3.9", closing_date: 2026-03-16}
  - clock: PT5M
  - do: {action: repo, key: k4, type: RATA, of: k1, rate: "4.05", closing_date: 2026-03-16}
  - clock: PT5M
  - expect: {requests: {k2: {status: COMP}, k3: {status: COMP}, k4: {status: COMP}}}
