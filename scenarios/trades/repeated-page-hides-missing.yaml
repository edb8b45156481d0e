title: Three pages come, but one is a copy and one is missing
rules: [report.complete]
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: {do: duplicate, page: 1}
  - fault: {do: drop, page: 2}
  - trades: [{count: 5}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {complete: false}}}
