title: A second part of a trade is terminated after the first
rules: [message.unique-ref, termination.unique-id, termination.nominal]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001", nominal: "2500000.00"}]}
  - clock: PT1H
  - do: {action: terminate, key: k2, trades: [{id: "400000001", nominal: "2500000.00"}]}
    may_refuse: true
  - clock: PT1H
  - do: {action: terminate, key: k3, trades: [{id: "400000001"}]}
    may_refuse: true
