title: The channel is down while the auction runs, and everything comes at once
rules: [status.follows]
needs: [auction]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - fault: {do: outage, for: PT1H}
  - clock: PT1H
  - expect: {requests: {k1: {status: COMP}}}
