title: One request ends some trades in full and others in part
rules: [request.faithful, termination.listed-once]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 12}]
  - clock: 2026-03-03T10:00:00
  - do:
      action: terminate
      key: k1
      trades:
        - {id: "400000012"}
        - {id: "400000001", nominal: "2500000.00"}
        - {id: "400000002"}
        - {id: "400000003", nominal: "4.35"}
        - {id: "400000004", nominal: "0.29"}
        - {id: "400000005"}
        - {id: "400000006"}
        - {id: "400000007"}
        - {id: "400000008"}
        - {id: "400000009"}
        - {id: "400000010"}
        - {id: "400000011", nominal: "1.15"}
  - expect: {message: auct.str, status: PACK}
