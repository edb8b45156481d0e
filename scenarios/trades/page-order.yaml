title: "Pages come out of order: ${order}"
rules: [report.page-order]
cases:
  first-late: {order: "2, 1, 3", fault: {do: reorder, page: 1}}
  last-early: {order: "1, 3, 2", fault: {do: reorder, page: 3}}
  first-last: {order: "2, 3, 1", fault: {do: delay, page: 1, for: PT5M}}
  reversed: {order: "3, 2, 1", fault: {do: reorder, times: 2}}
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: ${fault}
  - trades: [{count: 5}]
  - clock: "19:00"
  - expect: {reports: {2026-03-02: {count: 5}}}
