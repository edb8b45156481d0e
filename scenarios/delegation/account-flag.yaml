title: Reporting of an account is ${case}
rules: [request.faithful, account.own]
cases:
  delegated: {action: {action: account, key: k1, account: 0901-C003, client: "00000003", report: true}}
  withdrawn: {action: {action: account, key: k1, account: 0901-C001, client: "00000001", report: false}}
settings: {trades_per_day: 0}
steps:
  - do: ${action}
  - expect: {requests: {k1: {status: COMP}}}
