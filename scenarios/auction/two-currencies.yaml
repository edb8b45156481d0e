title: The result has a credit in one currency and a debit in the other
rules: [auction.prices]
needs: [auction]
settings: {trades_per_day: 0}
steps:
  - trades: [{fixed_rate: "0.01"}, {currency: EUR, fixed_rate: "0.06"}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}, {id: "400000002"}]}
  - clock: PT15M
  - expect: {message: auct.odr, contains: DBIT}
