title: A report that lacks a page stays unfinished when the next day's comes
rules: [report.by-date, report.complete]
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: {do: drop, page: 2}
  - trades: [{count: 3}]
  - clock: 2026-03-03T10:00:00
  - trades: [{count: 4}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {complete: false}, 2026-03-03: {count: 4}}}
