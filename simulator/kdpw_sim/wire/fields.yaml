# Where each field of a message is found, below the message's own element.
# An overlay's fields.yaml has the same form; docs/overlays.md describes it.

otcc.trm.001.01:
  ref: GnlInf/SndrMsgRef
  created: GnlInf/CreDtTm/DtTm
  request_id: RqstDtls/RqstId
  trades:
    each: RqstDtls/Trad
    id: TradId
    nominal: Nmnl

auct.oda.001.01:
  ref: GnlInf/SndrMsgRef
  created: GnlInf/CreDtTm/DtTm
  auction_id: AuctnId
  accept: AccptInd

tprp.ins.001.02:
  ref: GnlInf/SndrMsgRef
  created: GnlInf/CreDtTm/DtTm
  client_instruction_ref: GnlInf/ClntInsRef
  client_repo_ref: GnlInf/ClntTxRef
  repo_ref: GnlInf/TrptyTxRef
  execution_date: [GnlInf/ExRqDtTm/Dt, GnlInf/ExRqDtTm/DtTm]
  execution_time: GnlInf/ExRqDtTm/DtTm
  type: GnlInf/CollInsTp
  side: GnlInf/ReceProvInd
  basket: GnlInf/BsktId
  party: GnlInf/SndrPtyId/KDPWMmbId
  party_bic: GnlInf/SndrPtyId/BIC
  party_account: GnlInf/SndrPtyId/KDPWSafAcct
  counterparty: GnlInf/CntrPtyId/KDPWMmbId
  counterparty_bic: GnlInf/CntrPtyId/BIC
  counterparty_account: GnlInf/CntrPtyId/KDPWSafAcct
  place: DealTxDtls/PlcOfTrad
  kdpw_place: DealTxDtls/KDPWPlcOfTrad
  closing_date: [DealTxDtls/ClsgDt/Dt/Dt, DealTxDtls/ClsgDt/Dt/DtTm]
  closing_time: DealTxDtls/ClsgDt/Dt/DtTm
  open_ended: {path: DealTxDtls/ClsgDt/Cd, values: {OPEN: Y}}
  amount: DealTxDtls/TxAmt
  currency: DealTxDtls/TxAmt/@Ccy
  rate: DealTxDtls/PricRate
  securities:
    each: SctyMvmnt
    isin: ISIN
    units: ReqdSttlmQty/Unit
    face_amount: ReqdSttlmQty/FaceAmt
  cash:
    each: CshMvmnt
    amount: Amt
    currency: Amt/@Ccy

colr.ins.002.03:
  ref: GnlInf/SndrMsgRef
  created: GnlInf/CreDtTm/DtTm
  day: CollDtls/EligDt
  client: CollDtls/ClntId
  lei: CollDtls/ClntLEI
  initial_margin: CollDtls/InitlMrgn
  currency: CollDtls/InitlMrgn/@Ccy
  variation_margin: CollDtls/VartnMrgn
  variation_currency: CollDtls/VartnMrgn/@Ccy
  excess_collateral: CollDtls/XcssColl
  excess_currency: CollDtls/XcssColl/@Ccy

acmt.rqc.001.03:
  ref: GnlInf/SndrMsgRef
  created: GnlInf/CreDtTm/DtTm
  effective_date: GnlInf/EligDt
  client: ClntDtls/ClntId
  legal_status: ClntDtls/LegalSts
  lei: ClntDtls/LEI
  name: ClntDtls/CtrPtyAdrAndSctr/Nm
  country: ClntDtls/CtrPtyAdrAndSctr/Dmcl/Ctry
  postcode: ClntDtls/CtrPtyAdrAndSctr/Dmcl/PstCd
  town: ClntDtls/CtrPtyAdrAndSctr/Dmcl/TwnNm
  street: ClntDtls/CtrPtyAdrAndSctr/Dmcl/StrtNm
  sector: ClntDtls/CtrPtyAdrAndSctr/CorpSctr
  nature: ClntDtls/CtrPtyAdrAndSctr/FinNonFinInd
  commercial_activity: ClntDtls/CtrPtyAdrAndSctr/CmmrclActvty
  above_threshold: ClntDtls/CtrPtyAdrAndSctr/ClrTrshld

acmt.rqa.002.02:
  ref: GnlInf/SndrMsgRef
  created: GnlInf/CreDtTm/DtTm
  owner: AcctDtls/AcctOwnr
  account: AcctDtls/RglrAcctInf/AcctId
  client: AcctDtls/RglrAcctInf/ClntTp
  report: AcctDtls/RglrAcctInf/RprtAut

# The CCP writes this one. `check` reads it, to see that a report's pages add up.
otcc.trn.001.01:
  ref: GnlInf/SndrMsgRef
  number: Pgntn/PgNb
  last: Pgntn/LastPgInd
  day: GnlInf/StmtDtTm
  accounts:
    each: StmtForAcct
    name: PAAcct
    trades:
      each: Trad
      id: CCPTradId
      product: Prdct
      currency: Ccy
      nominal: Nmnl
      trade_date: TradDt
      effective_date: EfctvDt
      maturity_date: MtrtyDt
      counterparty: CtrptyId
      fixed_rate: FxdRate
