title: "Markup that changes no value: ${case}"
rules: [xml.markup]
cases:
  standalone: {}
  one-line: {}
  crlf: {}
  spaces-in-tags: {}
  single-quotes: {}
  attribute-order: {}
  comments: {}
  long-prolog: {}
  processing-instructions: {}
  comment-in-value: {}
  instruction-in-value: {}
  cdata: {}
  partial-cdata: {}
  character-references: {}
settings: {trades_per_day: 0}
steps:
  - fault: {do: spell, spellings: ["${case}"]}
  - trades: [{count: 2}]
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 2}}}
