title: Yesterday's last page comes between today's two
rules: [report.page-order, report.by-date]
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: {do: delay, page: 2, for: P1DT5M}
  - fault: {do: delay, page: 2, nth: 2, for: PT10M}
  - trades: [{count: 3}]
  - clock: 2026-03-03T10:00:00
  - trades: [{count: 4}]
  - clock: "19:00"
  - expect: {reports: {2026-03-02: {count: 3}, 2026-03-03: {count: 4}}}
