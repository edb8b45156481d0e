title: The evening's report shows what a termination left
rules: [status.follows]
needs: [auction]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 2}]
  - do: {action: terminate, key: k1, trades: [{id: "400000001", nominal: "2500000.00"}, {id: "400000002"}]}
    may_refuse: true
  - clock: "18:00"
  - expect:
      requests: {k1: {status: COMP}}
      reports: {2026-03-02: {count: 1, trades: [{id: "400000001", nominal: "7500000.00"}]}}
