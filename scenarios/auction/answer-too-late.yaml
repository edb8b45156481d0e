title: The answer is rejected, because silence has already accepted
rules: [status.own-request, auction.open]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT30M
  - do: {action: answer-auction, key: k1, accept: false}
    nonsense: true
  - expect: {message: auct.str, reason: UNKA, requests: {k1: {status: COMP}}}
