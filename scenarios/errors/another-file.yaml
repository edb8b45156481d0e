title: "An admi.err names a file that is not the participant's: ${case}"
rules: [status.own-request]
needs: [errors]
cases: {other: {}, longer: {}, shorter: {}}
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: drop, type: auct.str}
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - stray: {near: k1, message: error, name: "${case}"}
  - expect: {requests: {k1: {status: SENT}}}
