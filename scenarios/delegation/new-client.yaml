title: A new client with an LEI is given an NKK
rules: [delegation.client-number, client.data, status.batch]
settings: {trades_per_day: 0}
steps:
  - do:
      action: client
      key: k1
      effective_date: 2026-03-03
      legal_status: LEGL
      lei: 259400SIM0901000C452
      nature: N
      commercial_activity: false
      above_threshold: false
  - expect: {requests: {k1: {status: COMP}}}
