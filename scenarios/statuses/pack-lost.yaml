id: ${case}/pack-lost
title: COMP comes without a PACK before it
rules: [status.follows]
needs: ["${case}"]
cases:
  auction:
    type: auct.str
    action: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  repo:
    type: tprp.sts
    action: {action: repo, key: k1, type: INIT}
  collateral:
    type: colr.sts
    action: {action: collateral, key: k1, date: 2026-03-02, client: "00000001", initial_margin: "1250000.00", currency: PLN}
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - fault: {do: drop, type: "${type}", status: PACK}
  - do: ${action}
  - clock: P1D
  - expect: {requests: {k1: {status: COMP}}}
