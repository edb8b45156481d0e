title: UTIs of positions in each role
rules: [identifier.position]
settings: {trades_per_day: 0}
steps:
  - identifier: {kind: position-uti, fields: {member: "0901", role: M, party: 2594000K576D5CQXI987, isin: PL0GF0019992}}
  - identifier: {kind: position-uti, fields: {member: "0999", role: C, party: 259400SIM0901000C161, isin: PL0GF0004663}}
  - identifier: {kind: position-uti, fields: {member: "0950", role: B, party: 2594000K576D5CQXI987, isin: PL0GF0019992}}
  - identifier: {kind: position-uti, fields: {member: "0950", role: O, party: 259400SIM0901000C161, isin: PL0GF0019992}}
