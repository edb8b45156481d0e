title: Pages of a thousand trades
rules: [report.all-pages]
settings: {trades_per_day: 2100, netted_share: 0}
steps:
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 2100}}}
