title: A rejected change leaves the repo's own instruction completed
rules: [status.own-request]
settings: {trades_per_day: 0}
steps:
  - do: {action: repo, key: k1, type: INIT}
  - clock: PT5M
  - fault: {do: reject, code: RATE, for: PT1M}
  - do: {action: repo, key: k2, type: RATA, of: k1, rate: "4.10"}
  - clock: PT1M
  - expect: {requests: {k1: {status: COMP}, k2: {status: REJT, reason: RATE}}}
