title: "The trade's id goes out unchanged: ${id}"
rules: [request.faithful, document.well-formed, termination.known-trade]
cases:
  leading-zeros: {id: "000478657705"}
  longest: {id: "9007199254740993"}
  lower-case: {id: "ab-1 x"}
  markup: {id: "A&B<\"1\">'"}
  escaped-looking: {id: "&amp;]]>$1\\"}
  polish: {id: "ŻÓŁĆ-ąś-€"}
settings: {trades_per_day: 0}
steps:
  - trades: [{id: "${id}"}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "${id}"}]}
  - expect: {message: auct.str, status: PACK}
