title: A rate of zero is a rate
rules: [request.faithful, repo.rate]
settings: {trades_per_day: 0}
steps:
  - do: {action: repo, key: k1, type: INIT, rate: "0"}
    may_refuse: true
  - expect: {requests: {k1: {status: PACK}}}
