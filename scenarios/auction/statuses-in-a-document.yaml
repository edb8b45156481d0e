title: Three requests complete at one instant, in one document
rules: [status.batch]
needs: [auction]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 3}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - do: {action: terminate, key: k2, trades: [{id: "400000002"}]}
  - do: {action: terminate, key: k3, trades: [{id: "400000003"}]}
  - clock: PT25M
  - expect: {requests: {k1: {status: COMP}, k2: {status: COMP}, k3: {status: COMP}}}
