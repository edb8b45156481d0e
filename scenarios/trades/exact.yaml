title: "Values that binary floats and narrow types spoil: ${case}"
rules: [value.exact]
cases:
  cents:
    trades: [{nominal: "19.99"}, {nominal: "0.29"}, {nominal: "4.35"}, {nominal: "0.01"}, {nominal: "16777217.07"}]
  large-nominals:
    trades: [{nominal: "999999999999.99"}, {nominal: "99999999999999"}, {nominal: "4294967296.10"}]
  long-rates:
    trades: [{fixed_rate: "0.041234567891"}, {fixed_rate: "0.000000000001"}, {fixed_rate: "99.999999999999"}]
  zero-rate:
    trades: [{fixed_rate: "0"}]
  negative-rates:
    trades: [{fixed_rate: "-0.0041"}, {fixed_rate: "-1.5"}]
settings: {trades_per_day: 0}
steps:
  - trades: ${trades}
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {trades: "${trades}"}}}
