title: An NKK stands unpadded in a position's UTI, which the guide leaves open
rules: [identifier.position-nkk]
settings: {trades_per_day: 0}
steps:
  - identifier: {kind: position-uti, fields: {member: "0901", role: C, party: "00000001", isin: PL0GF0019992}}
