name: The house fills a resting order, and the fill prints
rule: "The operator: the house takes the other side"
tags: [operator]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - operator: fill B1 2 @ 1.25
    expect: B1 fill 2 @ 1.25 LeavesQty=3
    trades: 2 @ 1.25
    quote: 3 @ 1.30 x none
  - operator: fill B1
    expect: B1 fill 3 @ 1.30 OrdStatus=2 AvgPx=1.28
    quote: none x none
---
name: The house fills one side of a quote
rule: "The operator: each side of a quote is an order"
tags: [operator]
steps:
  - {send: Q1 quote 5 @ 1.20 x 5 @ 1.40, expect: quote accepted}
  - operator: fill Q1 offer 2
    expect: Q1 fill 2 @ 1.40 Side=2
    quote: 5 @ 1.20 x 3 @ 1.40
---
name: A bust is reported to both firms, and puts nothing back on the book
rule: "The operator: busted quantity is gone (Atrex's choice)"
tags: [operator]
firms: [CERT, CERT2]
steps:
  - {send: B1 buy 10 @ 1.30, expect: accepted}
  - send: S1 sell 4 @ 1.30
    firm: CERT2
    expect: [accepted, fill 4 @ 1.30 ExecID->sold, B1 fill 4 @ 1.30 ExecID->bought]
  - operator: bust B1
    expect:
      - B1 busted 4 @ 1.30 ExecRefID=$bought OrdStatus=0 OrderQty=6 CumQty=0 LeavesQty=6 AvgPx=0
      - S1 busted 4 @ 1.30 ExecRefID=$sold OrdStatus=4 OrderQty=4 CumQty=0 LeavesQty=0
    quote: 6 @ 1.30 x none
---
name: A correction is reported to both firms
rule: "The operator: a correction carries the new CumQty and AvgPx"
tags: [operator]
firms: [CERT, CERT2]
steps:
  - {send: B1 buy 4 @ 1.30, expect: accepted}
  - {send: S1 sell 4 @ 1.25, firm: CERT2, expect: [accepted, fill 4 @ 1.30, B1 fill 4 @ 1.30]}
  - operator: correct S1 to @ 1.27
    expect:
      - B1 corrected 4 @ 1.27 OrdStatus=2 CumQty=4 AvgPx=1.27
      - S1 corrected 4 @ 1.27 OrdStatus=2 CumQty=4 AvgPx=1.27
---
name: The next order and the next change are rejected on demand
rule: "The operator: reject_orders and reject_changes"
tags: [operator]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - fault: {reject_orders: 1, reject_changes: 2}
  - {send: buy 5 @ 1.30, expect: rejected OPERATOR}
  - {send: replace B1 with 6 @ 1.30, expect: refused OPERATOR OrdStatus=0}
  - {send: cancel B1, expect: refused OPERATOR OrdStatus=0}
  - {send: buy 1 @ 1.29, expect: accepted}
  - {send: cancel B1, expect: cancelled}
---
name: With autofill $mode, the house fills $size of 5 that come to rest
rule: "The operator: autofill"
tags: [operator]
examples:
  - {mode: full, size: 5, left: nothing}
  - {mode: partial, size: 3, left: 2 @ 1.30}
steps:
  - options: {autofill: $mode}
  - send: buy 5 @ 1.30
    expect: [accepted, fill $size @ 1.30]
    bids: $left
---
name: The house fills a spread with its legs inside their markets, and that is busted whole
rule: "The operator: a spread is filled in units, at a net price"
tags: [operator, multileg]
steps:
  - away: AWAY1 9 @ 1.00 x 9 @ 1.10
  - {away: AWAY1 9 @ 0.60 x 9 @ 0.70, series: XYZ270115C00055000}
  - {send: B1 buy 5 spread +1 C50 -1 C55 @ 0.42, expect: accepted}
  - operator: fill B1 2 @ 0.40
    expect:
      - B1 fill 2 @ 0.40 LeavesQty=3
      - B1 fill leg buy 2 C50 @ 1.05
      - B1 fill leg sell 2 C55 @ 0.65
    trades: 2 @ 1.05
  - operator: bust B1
    expect: [B1 busted 2 @ 0.40 CumQty=0, B1 busted 2 @ 1.05, B1 busted 2 @ 0.65]
