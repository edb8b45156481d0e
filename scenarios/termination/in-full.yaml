title: A trade is terminated in full
rules: [document.schema, document.well-formed, document.type, request.sent, driver.answers, driver.protocol]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - expect: {message: auct.str, status: PACK}
