title: The admi.err for the ${case} of three requests comes after all were sent
rules: [error.traced, status.own-request]
needs: [errors]
cases:
  first: {nth: 1}
  second: {nth: 2}
  third: {nth: 3}
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 3}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: error, nth: "${nth}"}
  - fault: {do: delay, type: admi.err, for: PT5M}
  - fault: {do: delay, type: auct.str, for: PT10M, times: 2}
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT1S
  - do: {action: terminate, key: k2, trades: [{id: "400000002"}]}
  - clock: PT1S
  - do: {action: terminate, key: k3, trades: [{id: "400000003"}]}
  - clock: PT5M
  - expect: {message: admi.err}
