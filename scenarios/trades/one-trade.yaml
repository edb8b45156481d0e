title: A single trade is still a list
rules: [report.trades]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 1}}}
