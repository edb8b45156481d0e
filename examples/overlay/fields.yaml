tprp.ins.001.02:
  ref: "@Id"
  type: {path: Purpose, values: {OPEN: INIT, REPRICE: RATA, EXTEND: CDTA}}
  client_repo_ref: Repo
  party: Parties/@Us
  counterparty: Parties/@Them
  side: {path: Parties/@WeGive, values: {true: PROV, 1: PROV, false: RECE, 0: RECE}}
  currency: Terms/Currency
  amount: Terms/Cash
  rate: Terms/Percent
  closing_date: Terms/Until
