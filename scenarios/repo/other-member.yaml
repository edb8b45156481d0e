title: The issuing party is the member that `start` named
rules: [repo.issuer, document.address]
settings: {trades_per_day: 0, members: ["0907"]}
steps:
  - do: {action: repo, key: k1, type: INIT}
  - expect: {requests: {k1: {status: PACK}}}
