title: A page of more than a megabyte
rules: [report.all-pages]
settings: {trades_per_day: 2600, netted_share: 0, page_size: 2500}
steps:
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 2600}}}
