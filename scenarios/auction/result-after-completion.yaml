title: A delayed result does not reopen a completed request
rules: [status.final]
needs: [auction]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: delay, type: auct.odr, for: PT20M}
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT1H
  - expect: {requests: {k1: {status: COMP}}}
