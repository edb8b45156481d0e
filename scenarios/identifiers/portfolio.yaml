title: Codes of collateral portfolios
rules: [identifier.portfolio]
settings: {trades_per_day: 0}
steps:
  - identifier: {kind: etd-portfolio, fields: {member: "0901"}}
  - identifier: {kind: etd-portfolio, fields: {member: "0901", nkk: "00000001"}}
  - identifier: {kind: otc-portfolio, fields: {member: "0901", account: PB01}}
