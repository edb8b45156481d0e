title: A change names the middle one of three like repos
rules: [request.faithful, repo.open]
settings: {trades_per_day: 0}
steps:
  - do: {action: repo, key: k1, type: INIT}
  - do: {action: repo, key: k2, type: INIT}
  - do: {action: repo, key: k3, type: INIT}
  - clock: PT5M
  - do: {action: repo, key: k4, type: RATA, of: k2, rate: "4.10"}
  - clock: PT5M
  - expect: {requests: {k4: {status: COMP}}}
