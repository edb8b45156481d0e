title: "Values in another legal spelling: ${case}"
rules: ["${rule}"]
cases:
  plus-sign: {rule: xsd.number}
  leading-zeros: {rule: xsd.number}
  trailing-zeros: {rule: xsd.number}
  short-decimals: {rule: xsd.number}
  trailing-point: {rule: xsd.number}
  padded-numbers: {rule: xsd.whitespace}
  padded-codes: {rule: xsd.whitespace}
  date-in-utc: {rule: xsd.date}
  date-east: {rule: xsd.date}
  date-far-west: {rule: xsd.date}
  times-in-utc: {rule: xsd.date}
  fractional-seconds: {rule: xsd.date}
settings: {trades_per_day: 0, page_size: 2}
steps:
  - fault: {do: spell, spellings: ["${case}"], times: always}
  - trades: [{count: 2}, {nominal: "1500000.50"}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 3}}}
