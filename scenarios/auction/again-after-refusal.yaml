title: A refusal frees the trade for a new request
rules: [status.own-request, termination.unlocked]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT15M
  - do: {action: answer-auction, key: k1, accept: false}
  - do: {action: terminate, key: k2, trades: [{id: "400000001"}]}
  - clock: PT15M
  - do: {action: answer-auction, key: k2, accept: true}
  - expect: {requests: {k1: {status: REJT, reason: RFSD}, k2: {status: COMP}}}
