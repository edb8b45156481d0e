title: An open-ended repo is given a closing date a week later
rules: [request.faithful, repo.closing-date]
settings: {trades_per_day: 0}
steps:
  - do: {action: repo, key: k1, type: INIT, closing_date: OPEN}
  - clock: P7D
  - do: {action: repo, key: k2, type: CDTA, of: k1, closing_date: 2026-03-16}
  - clock: PT5M
  - expect: {requests: {k2: {status: COMP}}}
