title: "The namespace in another spelling: ${case}"
rules: [xml.namespace]
cases: {prefix: {}, mixed-prefixes: {}, redeclared-namespace: {}, unused-namespace: {}, schema-location: {}, xsi-type: {}}
settings: {trades_per_day: 0}
steps:
  - fault: {do: spell, spellings: ["${case}"]}
  - trades: [{count: 2}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 2}}}
