# yaml-language-server: $schema=../scenario.schema.json
title: A trade from a two-page report is terminated in part
needs: [trades, termination]
settings: {trades_per_day: 0, page_size: 2}
steps:
  - trades:
      - {id: "478657705", nominal: "10000000.00"}
      - {account: 0901-C001, count: 2}
  - clock: "18:00"
  - expect: {reports: {2026-03-02: {count: 3}}}
  - clock: "10:00"
  - do: {action: terminate, key: k1, trades: [{id: "478657705", nominal: "2500000.00"}]}
  - expect: {message: auct.str, status: PACK}
