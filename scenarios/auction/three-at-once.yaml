title: Three results share a document, and each gets its own answer
rules: [status.batch, auction.open, request.faithful]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 3}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - do: {action: terminate, key: k2, trades: [{id: "400000002"}]}
  - do: {action: terminate, key: k3, trades: [{id: "400000003"}]}
  - clock: PT15M
  - do: {action: answer-auction, key: k2, accept: false}
  - do: {action: answer-auction, key: k1, accept: true}
  - clock: PT10M
  - expect: {requests: {k1: {status: COMP}, k2: {status: REJT, reason: RFSD}, k3: {status: COMP}}}
