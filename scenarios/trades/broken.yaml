title: "The last page is spoilt (${case}), and comes again intact"
rules: ["${rule}", input.refused]
cases:
  truncate: {rule: input.broken}
  empty: {rule: input.broken}
  not-xml: {rule: input.broken}
  bad-tag: {rule: input.broken}
  bad-bytes: {rule: input.broken}
  namespace: {rule: input.refused}
  lose-value: {rule: input.refused}
  bad-value: {rule: input.refused}
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: {do: corrupt, page: 2, how: "${case}", for: PT5M}
  - trades: [{count: 4}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {complete: false}}}
  - clock: PT5M
  - expect: {reports: {2026-03-02: {count: 4}}}
