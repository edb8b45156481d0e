title: A truncated page is not an empty report, and spoils no earlier one
rules: [input.broken]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 2}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: corrupt, how: truncate}
  - trades: [{count: 2}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 2}, 2026-03-03: {complete: false}}}
