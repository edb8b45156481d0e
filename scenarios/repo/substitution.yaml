title: Collateral is substituted with two securities and cash
rules: [request.faithful, repo.isin, repo.movement]
settings: {trades_per_day: 0}
steps:
  - do: {action: repo, key: k1, type: INIT}
  - clock: PT5M
  - do:
      action: repo
      key: k2
      type: CADJ
      of: k1
      securities: [{isin: PL0000111498, face_amount: "10000000.00"}, {isin: PL0000112736, units: "2500"}]
      cash: [{amount: "19.99", currency: EUR}]
  - clock: PT5M
  - expect: {requests: {k2: {status: COMP}}}
