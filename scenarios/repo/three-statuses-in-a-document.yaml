title: Three statuses share a document, and the ${case} is a REJT
rules: [status.batch]
cases:
  first: {nth: 1}
  last: {nth: 3}
settings: {trades_per_day: 0}
steps:
  - fault: {do: reject, nth: "${nth}", code: EGSP, for: PT5M}
  - do: {action: repo, key: k1, type: INIT}
  - do: {action: repo, key: k2, type: INIT}
  - do: {action: repo, key: k3, type: INIT}
  - clock: PT5M
  - expect: {message: tprp.sts, status: REJT, requests: {k2: {status: COMP}}}
