name: An order fills in parts
rule: "FIX order state change matrices: filled order"
tags: [states]
firms: [CERT, CERT2]
steps:
  - {send: B1 buy 10 @ 1.30, expect: accepted OrdStatus=0 OrderQty=10 CumQty=0 LeavesQty=10}
  - send: sell 2 @ 1.30
    firm: CERT2
    expect: [accepted, fill 2 @ 1.30, B1 fill 2 @ 1.30 OrdStatus=1 CumQty=2 LeavesQty=8]
  - send: sell 1 @ 1.30
    firm: CERT2
    expect: [accepted, fill 1 @ 1.30, B1 fill 1 @ 1.30 OrdStatus=1 CumQty=3 LeavesQty=7]
  - send: sell 7 @ 1.30
    firm: CERT2
    expect: [accepted, fill 7 @ 1.30, B1 fill 7 @ 1.30 OrdStatus=2 CumQty=10 LeavesQty=0]
---
name: A part-filled Day order expires with its fills
rule: "FIX order state change matrices: part-filled day order at the end of the day"
tags: [states]
steps:
  - resting: sell 3 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 3 @ 1.30]}
  - end_of_day: yes
    expect: B1 expired END_OF_DAY OrdStatus=C OrderQty=10 CumQty=3 LeavesQty=0 AvgPx=1.30
---
name: A part-filled order is canceled
rule: "FIX order state change matrices: cancel of a part-filled order"
tags: [states]
steps:
  - resting: sell 3 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 3 @ 1.30]}
  - send: C1 cancel B1
    expect: cancelled OrigClOrdID=B1 OrdStatus=4 OrderQty=10 CumQty=3 LeavesQty=0
  - {send: C2 cancel B1, expect: refused TOO_LATE OrdStatus=4 CxlRejReason=0 CxlRejResponseTo=1}
---
name: Fills arrive while a cancel is pending, and the rest is canceled
rule: "FIX order state change matrices: executions while a cancel request is active"
tags: [states]
steps:
  - away: [AWAY1 none x 6 @ 1.30, AWAY1 hold]
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {send: C1 cancel B1, expect: pending OrigClOrdID=B1 OrdStatus=6 CumQty=0 LeavesQty=10}
  - {send: C2 cancel B1, expect: refused PENDING OrdStatus=6 CxlRejReason=3}
  - {send: status B1, expect: status OrdStatus=6}
  - away: AWAY1 fill
    expect:
      - B1 fill 6 @ 1.30 on AWAY1 OrdStatus=6 CumQty=6 LeavesQty=4
      - C1 cancelled OrigClOrdID=B1 OrdStatus=4 CumQty=6 LeavesQty=0
---
name: The order fills before its pending cancel can act
rule: "FIX order state change matrices: the order is filled before the cancel is accepted"
tags: [states]
steps:
  - away: [AWAY1 none x 10 @ 1.30, AWAY1 hold]
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {send: C1 cancel B1, expect: pending}
  - away: AWAY1 fill
    expect:
      - B1 fill 10 @ 1.30 on AWAY1 CumQty=10 LeavesQty=0
      - C1 refused TOO_LATE OrigClOrdID=B1 OrdStatus=2 CxlRejReason=0
  - {send: C1 cancel B1 PossResend=Y, expect: refused TOO_LATE OrdStatus=2}
---
name: A cancel of an unknown order is rejected, and again when it is repeated
rule: "FIX order state change matrices: cancel request for an unknown order"
tags: [states]
steps:
  - {send: C1 cancel NEVER, expect: refused UNKNOWN_ORDER OrderID=NONE OrdStatus=8}
  - {send: C1 cancel NEVER PossResend=Y, expect: refused UNKNOWN_ORDER OrderID=NONE OrdStatus=8}
---
name: A replace $change a part-filled order
rule: "FIX order state change matrices: replace of a part-filled order's quantity"
tags: [states]
examples:
  - {change: enlarges, size: 12, leaves: 9}
  - {change: reduces, size: 8, leaves: 5}
steps:
  - resting: sell 3 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted OrderID->order, fill 3 @ 1.30]}
  - send: R1 replace B1 with $size @ 1.30
    expect: replaced OrigClOrdID=B1 OrderID=$order OrdStatus=1 OrderQty=$size LeavesQty=$leaves
  - operator: fill R1
    expect: R1 fill $leaves @ 1.30 OrdStatus=2 CumQty=$size LeavesQty=0
---
name: A replace to $size of the 8 filled completes the order
rule: "FIX order state change matrices: replace to the filled quantity, or below it"
tags: [states]
examples: [{size: 8}, {size: 7}]
steps:
  - resting: sell 8 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 8 @ 1.30]}
  - send: R1 replace B1 with $size @ 1.30
    expect: replaced OrdStatus=2 OrderQty=8 CumQty=8 LeavesQty=0
    bids: nothing
---
name: A replace of a filled order is too late
rule: "FIX order state change matrices: replace of a filled order"
tags: [states]
steps:
  - resting: sell 10 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 10 @ 1.30]}
  - send: R1 replace B1 with 12 @ 1.30
    expect: refused TOO_LATE OrigClOrdID=B1 OrdStatus=2 CxlRejResponseTo=2 CxlRejReason=0
---
name: Replaces follow one another, with fills between them
rule: "FIX order state change matrices: sequenced replace requests"
tags: [states]
steps:
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {operator: fill B1 1, expect: B1 fill 1 @ 1.30}
  - {send: R1 replace B1 with 8 @ 1.30, expect: replaced OrigClOrdID=B1 CumQty=1 LeavesQty=7}
  - {operator: fill R1 2, expect: R1 fill 2 @ 1.30 CumQty=3 LeavesQty=5}
  - {send: R2 replace R1 with 6 @ 1.31, expect: replaced OrigClOrdID=R1 CumQty=3 LeavesQty=3}
  - {operator: fill R2, expect: R2 fill 3 @ 1.31 OrdStatus=2 CumQty=6 AvgPx=1.305}
---
name: After a rejected replace, the order keeps its ClOrdID
rule: "FIX order state change matrices: one replace is rejected, and the next accepted"
tags: [states]
steps:
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {send: R1 replace B1 with 8 @ 3.01, expect: refused BAD_PRICE OrigClOrdID=B1 OrdStatus=0}
  - {operator: fill B1 1, expect: B1 fill 1 @ 1.30 OrderQty=10}
  - {send: R2 replace R1 with 6 @ 1.30, expect: refused UNKNOWN_ORDER}
  - {send: R3 replace B1 with 6 @ 1.30, expect: replaced OrigClOrdID=B1 CumQty=1 LeavesQty=5}
---
name: A replace is rejected while a route is outstanding
rule: "FIX order state change matrices: a replace that the order's state does not allow"
tags: [states]
steps:
  - away: [AWAY1 none x 4 @ 1.30, AWAY1 hold]
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {send: R1 replace B1 with 8 @ 1.30, expect: refused PENDING CxlRejReason=3 OrdStatus=0}
  - {away: AWAY1 fill, expect: B1 fill 4 @ 1.30 on AWAY1 OrderQty=10}
---
name: The exchange cancels a part-filled order unasked
rule: "FIX order state change matrices: unsolicited cancel"
tags: [states]
steps:
  - resting: sell 1 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 1 @ 1.30]}
  - operator: cancel B1
    expect: B1 cancelled OPERATOR OrigClOrdID= OrdStatus=4 CumQty=1 LeavesQty=0
---
name: The exchange lowers an order's quantity unasked
rule: "FIX order state change matrices: unsolicited reduction of the quantity"
tags: [states]
steps:
  - away: [AWAY1 none x 4 @ 1.30, AWAY1 hold]
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - advance: 2 s
    expect: B1 restated ROUTE_TIMEOUT ExecRestatementReason=5 OrdStatus=0 OrderQty=6 LeavesQty=6
---
name: A duplicate ClOrdID is rejected with the first order's state
rule: "FIX order state change matrices: order rejected for a duplicate ClOrdID"
tags: [states]
steps:
  - resting: sell 1 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted OrderID->order, fill 1 @ 1.30]}
  - send: B1 buy 4 @ 1.31
    expect: rejected DUPLICATE_ORDER OrderID=$order OrdStatus=1 OrderQty=10 CumQty=1 LeavesQty=9
    bids: 9 @ 1.30
---
name: A resent order is entered only if it is new
rule: "FIX order state change matrices: PossResend and a duplicate ClOrdID"
tags: [states]
steps:
  - {send: B1 buy 10 @ 1.30, expect: accepted OrderID->order}
  - {send: B1 buy 10 @ 1.30 PossResend=Y, expect: status OrderID=$order OrdStatus=0 LeavesQty=10}
  - {send: B1 buy 10 @ 1.30, expect: rejected DUPLICATE_ORDER OrdStatus=0}
  - send: B2 buy 5 @ 1.30 PossResend=Y
    expect: accepted
    bids: 15 @ 1.30
---
name: Status requests follow an order through its life
rule: "FIX order state change matrices: status requests"
tags: [states]
steps:
  - {send: status B0, expect: status UNKNOWN_ORDER OrderID=NONE OrdStatus=8 OrdRejReason=5}
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {send: status B1, expect: status OrdStatus=0 ExecID=0 CumQty=0 LeavesQty=10}
  - {operator: fill B1 2, expect: B1 fill 2 @ 1.30}
  - {send: R1 replace B1 with 12 @ 1.30, expect: replaced}
  - {send: status B1, expect: B1 status OrdStatus=1 OrderQty=12 LeavesQty=10}
  - {operator: fill R1, expect: R1 fill 10 @ 1.30}
  - {send: status R1, expect: R1 status OrdStatus=2 CumQty=12 LeavesQty=0}
---
name: A GTC order carries its fills into the next day
rule: "FIX order state change matrices: GTC order partly filled, then changed the next day"
tags: [states]
steps:
  - {send: B1 buy 10 @ 1.30 GTC, expect: accepted}
  - {operator: fill B1 2, expect: B1 fill 2 @ 1.30}
  - {end_of_day: yes, expect: nothing}
  - {send: R1 replace B1 with 15 @ 1.30, expect: replaced CumQty=2 LeavesQty=13}
  - {operator: fill R1 1, expect: R1 fill 1 @ 1.30 CumQty=3 LeavesQty=12}
  - {send: cancel R1, expect: cancelled CumQty=3 LeavesQty=0}
---
name: An order that ended yesterday still has a status
rule: "Life cycle: a status request answers for the day before"
tags: [states]
steps:
  - {send: B1 buy 10 @ 1.30 GTC, expect: accepted}
  - {operator: fill B1, expect: B1 fill 10 @ 1.30}
  - {end_of_day: yes, expect: nothing}
  - {send: status B1, expect: status OrdStatus=2 CumQty=10 AvgPx=1.30}
  - {end_of_day: yes, expect: nothing}
  - {send: status B1, expect: status UNKNOWN_ORDER}
---
name: An order that is $term and cannot fill is acknowledged, and then canceled
rule: "FIX order state change matrices: fill or kill, and immediate or cancel"
tags: [states]
examples: [{term: FOK}, {term: IOC}]
steps:
  - send: B1 buy 10 @ 1.30 $term
    expect: [accepted LeavesQty=10, cancelled NOT_FILLED OrdStatus=4 CumQty=0 LeavesQty=0]
---
name: A part-filled order's fills are busted and corrected
rule: "FIX order state change matrices: execution cancel and correction"
tags: [states]
steps:
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - {operator: fill B1 1 @ 1.20, expect: B1 fill 1 @ 1.20 ExecID->first}
  - {operator: fill B1 4, expect: B1 fill 4 @ 1.30 ExecID->second AvgPx=1.28}
  - operator: bust B1 fill 1
    expect: B1 busted 1 @ 1.20 ExecRefID=$first OrdStatus=1 OrderQty=9 CumQty=4 LeavesQty=5
  - operator: correct B1 to @ 1.25
    expect: B1 corrected 4 @ 1.25 ExecRefID=$second AvgPx=1.25 ExecID->correction
  - operator: correct B1 to 3 @ 1.26
    expect: B1 corrected 3 @ 1.26 ExecRefID=$correction OrderQty=8 CumQty=3 LeavesQty=5
    bids: 5 @ 1.30
---
name: A canceled order's fill is busted
rule: "FIX order state change matrices: a canceled order, followed by an execution cancel"
tags: [states]
steps:
  - resting: sell 4 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 4 @ 1.30 ExecID->fill]}
  - {send: cancel B1, expect: cancelled}
  - operator: bust B1
    expect: B1 busted 4 @ 1.30 ExecRefID=$fill OrdStatus=4 OrderQty=10 CumQty=0 LeavesQty=0
---
name: An order with a term that the exchange lacks is rejected
rule: "Order entry: no tag that changes how an order trades is ignored"
tags: [states]
steps:
  - resting: sell 5 @ 1.30
  - {send: buy 5 @ 1.30 SecurityType=FUT, expect: rejected UNSUPPORTED}
  - {send: buy 5 @ 1.30 MaxShow=1, expect: rejected UNSUPPORTED}
  - {send: buy 5 @ 1.30 MaxShow=0, expect: [accepted, fill 5 @ 1.30]}
---
name: An old quote or quote cancel that is resent changes nothing
rule: "Repeats: no request is carried out twice"
tags: [states]
steps:
  - {send: Q1 quote 5 @ 1.20 x 5 @ 1.40, expect: quote accepted}
  - {send: Z1 cancel quotes, expect: quotes cancelled}
  - {send: Q2 quote 7 @ 1.25 x 7 @ 1.35, expect: quote accepted}
  - {send: Q1 quote 5 @ 1.20 x 5 @ 1.40 PossResend=Y, expect: nothing}
  - send: Z1 cancel quotes PossResend=Y
    expect: nothing
    quote: 7 @ 1.25 x 7 @ 1.35
---
name: A resent mass cancel gets its answer again, and leaves newer orders alone
rule: "Repeats: no request is carried out twice"
tags: [states]
fix: [4.4, 5.0]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - send: 35=q|11=ALL|530=7|60=$now
    expect: [35=r TotalAffectedOrders=1 OrderID->report, B1 cancelled MASS_CANCEL]
  - {send: B2 buy 6 @ 1.30, expect: accepted}
  - send: 35=q|97=Y|11=ALL|530=7|60=$now
    expect: 35=r TotalAffectedOrders=1 OrderID=$report
    bids: 6 @ 1.30
