title: A rejected answer leaves the request open, and silence then accepts
rules: [status.own-request]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT15M
  - fault: {do: reject, type: auct.oda, code: UNKA}
  - do: {action: answer-auction, key: k1, accept: true}
  - clock: PT10M
  - expect: {requests: {k1: {status: COMP}}}
