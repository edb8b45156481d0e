title: A repo and a termination within one second have references of their own
rules: [message.unique-ref]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - do: {action: repo, key: k2, type: INIT}
  - expect: {requests: {k2: {status: PACK}}}
