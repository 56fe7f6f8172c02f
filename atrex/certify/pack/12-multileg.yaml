name: A spread legs in through the range, with no pause
rule: "SR-ISE-2018-16, footnote 12: a complex order that legs in has no range"
tags: [multileg]
steps:
  - resting: [sell 2 @ 1.00, sell 3 @ 1.40]
  - resting: buy 9 @ 0.60
    series: XYZ270115C00055000
  - send: B1 buy 5 spread +1 C50 -1 C55 @ 0.80
    expect:
      - accepted Symbol=XYZ MultiLegReportingType=3 Price=0.80
      - fill 2 @ 0.40 MultiLegReportingType=3 OrdStatus=1 LeavesQty=3
      - fill leg buy 2 C50 @ 1.00 OrdStatus=1 OrderQty=5 CumQty=2 LeavesQty=3
      - fill leg sell 2 C55 @ 0.60
      - fill 3 @ 0.80 OrdStatus=2 AvgPx=0.64
      - fill leg buy 3 C50 @ 1.40 OrdStatus=2 AvgPx=1.24
      - fill leg sell 3 C55 @ 0.60 AvgPx=0.60
    trades: [2 @ 1.00, 3 @ 1.40]
    quote: none x none
---
name: A unit trades whole, even across two prices, and never in part
rule: "Spreads: all legs at once or none"
tags: [multileg]
steps:
  - resting: sell 9 @ 1.00
  - resting: [buy 1 @ 0.60, buy 2 @ 0.55]
    series: XYZ270115C00055000
  - send: B1 buy 3 spread +1 C50 -2 C55 @ 0.00 IOC
    expect:
      - accepted @ 0.00
      - fill 1 @ -0.15 AvgPx=-0.15
      - fill leg buy 1 C50 @ 1.00
      - fill leg sell 1 C55 @ 0.60 OrderQty=6 CumQty=2 LeavesQty=4
      - fill leg sell 1 C55 @ 0.55 AvgPx=0.575
      - cancelled NOT_FILLED CumQty=1
    offers: 8 @ 1.00
  - bids: 1 @ 0.55
    series: XYZ270115C00055000
---
name: A spread is not stopped by a better away price, and does not route
rule: "Spreads: legging takes our own books only"
tags: [multileg]
steps:
  - resting: sell 1 @ 1.00
  - away: AWAY1 none x 10 @ 0.90
  - resting: sell 1 @ 2.00
    series: XYZ270115P00050000
  - send: buy 1 spread +1 C50 +1 P50 @ market
    expect: [accepted, fill 1 @ 3.00, fill leg buy 1 C50 @ 1.00, fill leg buy 1 P50 @ 2.00]
    routed: nothing
---
name: A resting spread is unseen, and legs in when it can
rule: "Spreads: after every command, resting spreads that can leg in do so"
tags: [multileg]
firms: [CERT, CERT2]
steps:
  - resting: buy 5 @ 0.60
    series: XYZ270115C00055000
  - send: B1 buy 2 spread +1 C50 -1 C55 @ 0.40
    expect: accepted
    bids: nothing
  - {send: S1 sell 1 @ 1.01, firm: CERT2, expect: accepted}
  - send: S2 sell 3 @ 0.99
    firm: CERT2
    expect:
      CERT: [fill 2 @ 0.39, fill leg buy 2 C50 @ 0.99, fill leg sell 2 C55 @ 0.60]
      CERT2: [accepted, fill 2 @ 0.99]
    quote: none x 1 @ 0.99
---
name: A spread takes nothing from a side that is not firm
rule: "SR-NASDAQ-2011-105: a posted order keeps its priority"
tags: [multileg, nom]
steps:
  - resting: [sell 1 @ 1.00, sell 9 @ 1.08]
  - resting: buy 5 @ 0.60
    series: XYZ270115C00055000
  - send: B1 buy 3 @ 1.20
    expect: [accepted, fill 1 @ 1.00, restated ATR_POSTED @ 1.05]
  - send: B2 buy 1 spread +1 C50 -1 C55 @ 0.90
    expect: accepted
  - advance: 250 ms
    expect:
      - B1 fill 2 @ 1.08
      - B2 fill 1 @ 0.48
      - B2 fill leg buy 1 C50 @ 1.08
      - B2 fill leg sell 1 C55 @ 0.60
---
name: Two spreads trade at the resting price, however their legs are written
rule: "Spreads: legs print as near their midpoints as they can"
tags: [multileg]
firms: [CERT, CERT2]
steps:
  - away: AWAY1 10 @ 1.00 x 10 @ 1.10
  - away: AWAY1 10 @ 0.50 x 10 @ 0.60
    series: XYZ270115C00055000
  - {send: S1 buy 4 spread +1 C55 -1 C50 @ -0.48, firm: CERT2, expect: accepted}
  - send: B1 buy 3 spread +1 C50 -1 C55 @ 0.55
    expect:
      CERT: [accepted, fill 3 @ 0.48, fill leg buy 3 C50 @ 1.03, fill leg sell 3 C55 @ 0.55]
      CERT2: [fill 3 @ -0.48, fill leg buy 3 C55 @ 0.55, fill leg sell 3 C50 @ 1.03]
    trades: 3 @ 1.03
---
name: Two spreads do not trade ahead of a customer, until a leg can improve
rule: "Spreads: at a customer's price, some leg must be inside its market"
tags: [multileg]
firms: [CERT, CERT2]
steps:
  - resting: [buy 5 @ 1.00, sell 5 @ 1.01]
  - away: AWAY1 10 @ 0.50 x 10 @ 0.51
    series: XYZ270115C00055000
  - {send: S1 sell 1 spread +1 C50 -1 C55 @ 0.50, firm: CERT2, expect: accepted}
  - {send: B1 buy 1 spread +1 C50 -1 C55 @ 0.50, expect: accepted}
  - away: AWAY1 10 @ 0.49 x 10 @ 0.51
    series: XYZ270115C00055000
    expect:
      CERT: [fill 1 @ 0.50, fill leg buy 1 C50 @ 1.00, fill leg sell 1 C55 @ 0.50]
      CERT2: [fill 1 @ 0.50, fill leg sell 1 C50 @ 1.00, fill leg buy 1 C55 @ 0.50]
---
name: A spread is replaced, asked after, halted and canceled as one order
rule: "Spreads: changes treat it as one order"
tags: [multileg, changes]
steps:
  - {send: B1 buy 5 spread +1 C50 -1 C55 @ 0.40, expect: accepted OrderID->order}
  - send: B2 replace B1 with 7 @ -0.05
    expect: replaced @ -0.05 OrderID=$order OrderQty=7 Symbol=XYZ MultiLegReportingType=3
  - {send: status B2, expect: status LeavesQty=7 MultiLegReportingType=3}
  - halt: XYZ
  - {send: B3 replace B2 with 7 @ 0.10, expect: refused HALTED}
  - {send: buy 5 spread +1 C50 -1 C55 @ 0.40, expect: rejected HALTED}
  - {send: cancel B2, expect: cancelled OrderID=$order MultiLegReportingType=3}
---
name: A Day spread expires, and a GTC one still trades the next day
rule: "Spreads: the end of the day treats it as one order"
tags: [multileg, day]
steps:
  - {send: B1 buy 1 spread +1 C50 +1 P50 @ 3.00, expect: accepted}
  - {send: B2 buy 1 spread +1 C50 +1 P50 @ 3.00 GTC, expect: accepted}
  - {end_of_day: yes, expect: B1 expired END_OF_DAY}
  - send: S1 sell 1 spread +1 C50 +1 P50 @ 3.00
    expect:
      - accepted
      - fill 1 @ 3.00
      - fill leg sell 1 C50 @ 0.01
      - fill leg sell 1 P50 @ 2.99
      - B2 fill 1 @ 3.00
      - B2 fill leg buy 1 C50 @ 0.01
      - B2 fill leg buy 1 P50 @ 2.99
---
name: A spread with $fault is rejected
rule: "Spreads: two to six series of one root, in lowest terms, within three to one"
tags: [multileg]
examples:
  - {fault: one leg, order: +1 C50 @ 1.00, code: BAD_SPREAD}
  - {fault: a series twice, order: +1 C50 -1 C50 @ 1.00, code: BAD_SPREAD}
  - {fault: two roots, order: +1 C50 -1 SPY270115C00500000 @ 1.00, code: BAD_SPREAD}
  - {fault: a common factor, order: +2 C50 -2 C55 @ 1.00, code: BAD_SPREAD}
  - {fault: a ratio of four to one, order: +1 C50 -4 C55 @ 1.00, code: BAD_SPREAD}
  - {fault: a market price and no offer, order: +1 C50 -1 C55 @ market, code: SPREAD_TOO_WIDE}
  - {fault: a sweep, order: +1 C50 -1 C55 @ 1.00 ISO, code: UNSUPPORTED}
steps:
  - send: buy 1 spread $order
    expect: rejected $code MultiLegReportingType=3
