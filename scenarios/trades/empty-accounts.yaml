title: Accounts without trades stand among the others
rules: [report.empty]
settings: {trades_per_day: 0}
steps:
  - fault: {do: empty-accounts}
  - trades: [{count: 2}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 2}}}
