title: "Statuses and the result in an unusual but legal form: ${case}"
rules: ["${rule}"]
cases:
  bare: {rule: xsd.optional, fault: {do: omit, parts: [created, references, text], times: always}}
  prefix: {rule: xml.namespace, fault: {do: spell, spellings: [prefix], times: always}}
  utf-16: {rule: xml.encoding, fault: {do: spell, spellings: [utf-16], times: always}}
  padded: {rule: xsd.whitespace, fault: {do: spell, spellings: [padded-codes, padded-numbers], times: always}}
  split-values: {rule: xml.markup, fault: {do: spell, spellings: [comment-in-value, partial-cdata], times: always}}
  precise-times: {rule: xsd.date, fault: {do: spell, spellings: [times-in-utc, fractional-seconds], times: always}}
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - fault: ${fault}
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT15M
  - do: {action: answer-auction, key: k1, accept: false}
  - expect: {requests: {k1: {status: REJT, reason: RFSD}}}
