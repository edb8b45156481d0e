title: "secl.str lists three accounts of two clients, day after day: ${case}"
rules: [delegation.unreported, account.client-data]
cases:
  plain: {profile: plain}
  awkward: {profile: awkward}
settings: {trades_per_day: 0, profile: "${profile}", lapsed_leis: [259400SIM0901000C161]}
steps:
  - trades: [{account: 0901-EXTRA}]
  - do: {action: account, key: k1, account: 0901-EXTRA, client: "00000004", report: true}
  - clock: P1D
  - trades: [{account: 0901-C001}, {account: 0901-C004}, {account: 0901-EXTRA}]
  - clock: P2D
  - expect:
      unreported:
        2026-03-03: [0901-C001, 0901-C004, 0901-EXTRA]
        2026-03-04: [0901-C001, 0901-C004, 0901-EXTRA]
