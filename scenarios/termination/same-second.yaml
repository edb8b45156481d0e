title: Twelve requests within one second have references of their own
rules: [message.unique-ref, termination.unique-id]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 12}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - do: {action: terminate, key: k2, trades: [{id: "400000002"}]}
  - do: {action: terminate, key: k3, trades: [{id: "400000003"}]}
  - do: {action: terminate, key: k4, trades: [{id: "400000004"}]}
  - do: {action: terminate, key: k5, trades: [{id: "400000005"}]}
  - do: {action: terminate, key: k6, trades: [{id: "400000006"}]}
  - do: {action: terminate, key: k7, trades: [{id: "400000007"}]}
  - do: {action: terminate, key: k8, trades: [{id: "400000008"}]}
  - do: {action: terminate, key: k9, trades: [{id: "400000009"}]}
  - do: {action: terminate, key: k10, trades: [{id: "400000010"}]}
  - do: {action: terminate, key: k11, trades: [{id: "400000011"}]}
  - do: {action: terminate, key: k12, trades: [{id: "400000012"}]}
