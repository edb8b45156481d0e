title: Two generated days in the awkward profile, with many freedoms at once
rules: [report.trades]
settings: {trades_per_day: 12, netted_share: 0, profile: awkward}
steps:
  - clock: 2026-03-03T18:00:00
  - expect: {reports: {2026-03-02: {count: 12}, 2026-03-03: {count: 12}}}
