name: A limit order rests, and is published
rule: "Matching: a remainder at its limit rests there"
tags: [orders]
steps:
  - send: B1 buy 12 @ 1.31
    expect: accepted OrdStatus=0 OrderQty=12 Price=1.31 CumQty=0 LeavesQty=12 Symbol=$series
    quote: 12 @ 1.31 x none
    trades: nothing
---
name: A trade prints at the resting order's price, and both firms are told
rule: "Matching: trades are at the resting price"
tags: [orders]
firms: [CERT, CERT2]
steps:
  - send: S1 sell 9 @ 1.32
    firm: CERT2
    expect: accepted OrderID->seller
  - send: B1 buy 4 @ 1.35
    expect:
      - accepted
      - fill 4 @ 1.32 OrdStatus=2 CumQty=4 LeavesQty=0 AvgPx=1.32 Price=1.35
      - S1 fill 4 @ 1.32 OrdStatus=1 LeavesQty=5 OrderID=$seller
    trades: 4 @ 1.32
    quote: none x 5 @ 1.32
---
name: Price comes before time, and time before size
rule: "Matching: price, then time priority"
tags: [orders]
firms: [CERT, CERT2]
steps:
  - {send: EARLY buy 2 @ 1.30, expect: accepted}
  - {send: LARGE buy 50 @ 1.30, expect: accepted}
  - {send: BETTER buy 1 @ 1.33, expect: accepted}
  - send: sell 4 @ 1.30
    firm: CERT2
    expect:
      CERT: [BETTER fill 1 @ 1.33, EARLY fill 2 @ 1.30, LARGE fill 1 @ 1.30]
      CERT2: [accepted, fill 1 @ 1.33, fill 2 @ 1.30, fill 1 @ 1.30 AvgPx=1.3075]
    bids: 49 @ 1.30
---
name: An IOC order takes what there is, and never routes or rests
rule: "Matching: an immediate order's remainder is cancelled (ours)"
tags: [orders]
steps:
  - resting: sell 3 @ 1.32
  - away: AWAY1 none x 20 @ 1.33
  - send: buy 8 @ 1.35 IOC
    expect: [accepted, fill 3 @ 1.32, cancelled NOT_FILLED CumQty=3 LeavesQty=0]
    routed: nothing
    quote: none x none
---
name: An $term order trades whole or not at all
rule: "Matching: FOK and all-or-none are the same thing here"
tags: [orders]
examples:
  - {term: FOK}
  - {term: AON}
steps:
  - resting: [sell 3 @ 1.32, sell 3 @ 1.34]
  - send: buy 7 @ 1.35 $term
    expect: [accepted, cancelled NOT_FILLED CumQty=0]
  - send: buy 6 @ 1.35 $term
    expect: [accepted, fill 3 @ 1.32, fill 3 @ 1.34 OrdStatus=2]
---
name: Prices must be on the tick in $category
rule: "Ticks: by category, below and from 3.00"
tags: [orders]
series: $symbol
examples:
  - {category: penny, symbol: XYZ270115C00050000, good: 2.99, bad: 3.01}
  - {category: all_penny, symbol: SPY270115C00500000, good: 3.01, bad: 3.015}
  - {category: non_penny, symbol: NPN270115C00050000, good: 2.95, bad: 3.05}
steps:
  - {send: buy 1 @ $good, expect: accepted}
  - {send: buy 1 @ $bad, expect: rejected BAD_PRICE}
---
name: An order with an unusable value is rejected with its reason
rule: "Order entry: a well-formed but unacceptable value gets an ExecutionReport"
tags: [orders]
steps:
  - {send: buy 0 @ 1.30, expect: rejected BAD_QUANTITY}
  - {send: buy 1.5 @ 1.30, expect: rejected BAD_QUANTITY}
  - {send: buy 1 @ -1.30, expect: rejected BAD_PRICE}
  - {send: buy 1 @ 1.30 Symbol=NOSUCH270115C00050000, expect: rejected UNKNOWN_SERIES}
  - {send: buy 1 @ 1.30 TimeInForce=6, expect: rejected UNSUPPORTED}
    # Nothing was left behind.
  - quote: none x none
---
name: A ClOrdID is used once a day
rule: "ClOrdID: each is used once a day (ours)"
tags: [orders]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - send: B1 buy 7 @ 1.31
    expect: rejected DUPLICATE_ORDER OrdRejReason=6
    bids: 5 @ 1.30
---
name: A series can be named by its root, expiry, strike and right
rule: "Order entry: the series is echoed in the tags that the client used"
tags: [orders]
steps:
  - resting: sell 2 @ 1.32
  - send: 35=D|11=B1|21=1|55=XYZ|200=202701|205=15|201=1|202=50|54=1|38=2|40=2|44=1.32|60=$now
    expect:
      - accepted Symbol=XYZ MaturityMonthYear=202701 PutOrCall=1 StrikePrice=50
      - fill 2 @ 1.32 Symbol=XYZ
---
name: A cancel takes the order off the book
rule: "Life cycle: cancel"
tags: [changes]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted OrderID->order}
  - send: C1 cancel B1
    expect: cancelled OrigClOrdID=B1 OrderID=$order LeavesQty=0
    quote: none x none
---
name: A cancel is refused for an unknown order, and too late for a filled one
rule: "Life cycle: CxlRejReason is 1 for unknown and 0 for too late"
tags: [changes]
steps:
  - {send: cancel NEVER, expect: refused UNKNOWN_ORDER CxlRejReason=1}
  - resting: sell 5 @ 1.30
  - {send: B1 buy 5 @ 1.30, expect: [accepted, fill 5 @ 1.30]}
  - {send: cancel B1, expect: refused TOO_LATE CxlRejReason=0 OrdStatus=2}
---
name: A replace that $change $outcome its place
rule: "Replace: only a lower quantity at the same price keeps its place (ours)"
tags: [changes]
firms: [CERT, CERT2]
examples:
  - {change: lowers the quantity, outcome: keeps, size: 4, first: R1}
  - {change: raises the quantity, outcome: loses, size: 6, first: B2}
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - {send: B2 buy 5 @ 1.30, expect: accepted}
  - {send: R1 replace B1 with $size @ 1.30, expect: replaced OrigClOrdID=B1 OrderQty=$size}
  - send: sell 1 @ 1.30
    firm: CERT2
    expect: [accepted, fill 1 @ 1.30, $first fill 1 @ 1.30]
---
name: A replace gives the order's total, with what has filled
rule: "Replace: the new quantity is the total (ours)"
tags: [changes]
steps:
  - resting: sell 4 @ 1.30
  - {send: B1 buy 10 @ 1.30, expect: [accepted, fill 4 @ 1.30]}
  - {send: replace B1 with 0 @ 1.30, expect: refused BAD_QUANTITY CxlRejReason=2}
  - send: replace B1 with 7 @ 1.29
    expect: replaced CumQty=4 LeavesQty=3
    bids: 3 @ 1.29
---
name: A change must name the order's latest ClOrdID
rule: "ClOrdID: a change names the latest (ours)"
tags: [changes]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - {send: R1 replace B1 with 5 @ 1.31, expect: replaced @ 1.31}
  - {send: cancel B1, expect: refused UNKNOWN_ORDER}
  - {send: cancel R1, expect: cancelled OrigClOrdID=R1}
---
name: One firm cannot cancel another's order
rule: "Life cycle: a ClOrdID belongs to its firm"
tags: [changes]
firms: [CERT, CERT2]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - send: cancel B1
    firm: CERT2
    expect: refused UNKNOWN_ORDER
    bids: 5 @ 1.30
---
name: A status request gives the order's state
rule: "Life cycle: status"
tags: [changes]
steps:
  - resting: sell 2 @ 1.30
  - {send: B1 buy 5 @ 1.30, expect: [accepted, fill 2 @ 1.30]}
  - {send: status B1, expect: status OrdStatus=1 CumQty=2 LeavesQty=3}
  - {send: status NEVER, expect: status UNKNOWN_ORDER OrdStatus=8}
---
name: A mass cancel takes orders, and leaves quotes
rule: "Mass cancel: orders, not quotes (ours)"
tags: [changes]
fix: [4.4, 5.0]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - {send: quote 2 @ 1.20 x 2 @ 1.40, expect: quote accepted}
  - send: 35=q|11=ALL|530=7|60=$now
    expect: [35=r TotalAffectedOrders=1, B1 cancelled MASS_CANCEL]
    quote: 2 @ 1.20 x 2 @ 1.40
