title: The first request's statuses come after the second's
rules: [status.own-request]
needs: [auction]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 2}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: reject, code: LOCK}
  - fault: {do: reorder, type: auct.str}
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - do: {action: terminate, key: k2, trades: [{id: "400000002"}]}
  - expect: {requests: {k1: {status: REJT, reason: LOCK}, k2: {status: PACK}}}
