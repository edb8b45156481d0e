title: The report of 2 March comes the next morning, with a trade made in February
rules: [report.by-date]
settings: {trades_per_day: 0}
steps:
  - fault: {do: delay, for: PT14H}
  - trades: [{trade_date: 2026-02-27}]
  - clock: 2026-03-03T09:00:00
  - expect: {reports: {2026-03-02: {count: 1}}}
