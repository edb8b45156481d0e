title: A basis swap, which has no fixed rate, follows a swap that has one
rules: [xsd.optional]
settings: {trades_per_day: 0}
steps:
  - trades: [{product: IRS}, {product: BASIS}, {product: FRA}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {trades: [{id: "400000002", fixed_rate: null}]}}}
