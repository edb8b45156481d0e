title: The member's and the CCP's codes are those that `start` gave
rules: [document.address]
settings: {trades_per_day: 0, members: ["0907"], ccp_code: "0011"}
steps:
  - trades: [{count: 1}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - expect: {message: auct.str, status: PACK}
