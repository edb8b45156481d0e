title: RTNs and UTIs of OTC trades, for each operation and pair
rules: [identifier.otc]
settings: {trades_per_day: 0}
steps:
  - identifier: {kind: otc-rtn, fields: {operation: T, date: 2020-06-04, trade: "478657705"}}
  - identifier: {kind: otc-uti, fields: {operation: T, date: 2020-06-04, trade: "478657705", pair: member-ccp}}
  - identifier: {kind: otc-uti, fields: {operation: A, date: 2025-12-30, trade: "478657705", pair: client-member}}
  - identifier: {kind: otc-uti, fields: {operation: U, date: 2026-01-05, trade: "007", pair: member-ccp}}
  - identifier: {kind: otc-uti, fields: {operation: P, date: 2026-11-30, trade: "12345678901234567890", pair: member-ccp}}
