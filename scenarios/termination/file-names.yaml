title: Two open requests travel in files of different names
rules: [document.unique-name]
settings: {trades_per_day: 0}
steps:
  - trades: [{count: 2}]
  - clock: 2026-03-03T10:00:00
  - do: {action: terminate, key: k1, trades: [{id: "400000001"}]}
  - clock: PT1M
  - do: {action: terminate, key: k2, trades: [{id: "400000002"}]}
