title: "A part of ${nominal} is terminated"
rules: [request.exact-amount, document.schema]
cases:
  ordinary: {nominal: "2500000.00"}
  round: {nominal: "10000000.00"}
  whole: {nominal: "1000000"}
  cents: {nominal: "19.99"}
  one-decimal: {nominal: "1234567.5"}
  smallest: {nominal: "0.01"}
  largest: {nominal: "999999999999.98"}
settings: {trades_per_day: 0}
steps:
  - trades: [{nominal: "999999999999.99"}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001", nominal: "${nominal}"}]}
  - expect: {message: auct.str, status: PACK}
