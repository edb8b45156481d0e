title: After an admi.err the trade is terminated by a new request
rules: [error.traced]
needs: [errors]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: error}
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT1M
  - do: {action: terminate, key: k2, trades: [{id: "400000001"}]}
  - expect: {message: auct.str, status: PACK, requests: {k1: {status: ERROR}}}
