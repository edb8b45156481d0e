title: The ${case} of three pages never comes
rules: [report.complete]
cases:
  first: {page: 1}
  middle: {page: 2}
  last: {page: 3}
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: {do: drop, page: "${page}"}
  - trades: [{count: 5}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {complete: false}}}
