title: Leap days, the turn of a year, and maturities past 2038 and 2068
rules: [report.fields]
settings: {trades_per_day: 0}
steps:
  - trades:
      - {effective_date: 2028-02-29, maturity_date: 2032-02-29}
      - {effective_date: 2026-12-31, maturity_date: 2046-03-05}
      - {effective_date: 2029-12-31, maturity_date: 2076-03-04}
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 3}}}
