title: "A page comes twice: ${case}"
rules: [report.repeated-page]
cases:
  first: {fault: {do: duplicate, page: 1}}
  middle: {fault: {do: duplicate, page: 2}}
  last: {fault: {do: duplicate, page: 3}}
  first-after-the-last: {fault: {do: duplicate, page: 1, for: PT5M}}
  whole-report: {fault: {do: duplicate, times: 3, for: PT5M}}
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: ${fault}
  - trades: [{count: 5}]
  - clock: "19:00"
  - expect: {reports: {2026-03-02: {count: 5}}}
