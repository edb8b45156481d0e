title: "Statuses in an unusual but legal form: ${case}"
rules: ["${rule}"]
cases:
  bare: {rule: xsd.optional, fault: {do: omit, parts: [created, references, text], times: always}}
  prefix: {rule: xml.namespace, fault: {do: spell, spellings: [prefix], times: always}}
  windows-1250: {rule: xml.encoding, fault: {do: spell, spellings: [windows-1250], times: always}}
  padded: {rule: xsd.whitespace, fault: {do: spell, spellings: [padded-codes, padded-numbers], times: always}}
  split-values: {rule: xml.markup, fault: {do: spell, spellings: [comment-in-value, partial-cdata], times: always}}
  zones: {rule: xsd.date, fault: {do: spell, spellings: [date-east, times-in-utc, fractional-seconds], times: always}}
settings: {trades_per_day: 0}
steps:
  - fault: ${fault}
  - do: {action: repo, key: k1, type: INIT}
  - clock: PT5M
  - fault: {do: reject, code: RATE, text: Nieprawidłowa stopa}
  - do: {action: repo, key: k2, type: RATA, of: k1, rate: "4.10"}
  - expect: {requests: {k1: {status: COMP}, k2: {status: REJT, reason: RATE}}}
