title: Instructions go to the tri-party agent, when its code is not the CCP's
rules: [document.address]
needs: [repo-details]
settings: {trades_per_day: 0, agent_code: "0001"}
steps:
  - do: {action: repo, key: k1, type: INIT}
  - expect: {requests: {k1: {status: PACK}}}
