# The part of the --run checklist that scenarios can express; checklist.py has the rest.
# CERT is the user's client, and CERT-CONTRA trades with it. After every step the client's view of
# each order is compared with the exchange's. Ask for nothing that a careful client would refuse.
name: Works out AvgPx over several fills
rule: AvgPx is weighted by quantity, and is compared to four places
tags: [orders]
steps:
  - resting: [buy 1 @ 1.04, buy 2 @ 1.03, buy 4 @ 1.01]
  - send: sell 7 @ 1.00
    expect: [accepted, fill 1 @ 1.04, fill 2 @ 1.03, fill 4 @ 1.01]
  - resting: [sell 1 @ 1.10, sell 2 @ 1.11]
  - send: buy 5 @ 1.12
    expect: [accepted, fill 1 @ 1.10, fill 2 @ 1.11]
---
name: Counts two equal fills, and keeps two orders apart
rule: A fill is known by its ExecID, and an order by its ClOrdID
tags: [orders]
firms: [CERT, CERT-CONTRA]
steps:
  - {send: A buy 6 @ 1.00, expect: accepted}
  - {send: B buy 6 @ 1.00, expect: accepted}
  - {send: sell 2 @ 1.00, firm: CERT-CONTRA, expect: [accepted, fill, A fill 2 @ 1.00]}
  - {send: sell 2 @ 1.00, firm: CERT-CONTRA, expect: [accepted, fill, A fill 2 @ 1.00]}
  - send: sell 3 @ 1.00
    firm: CERT-CONTRA
    expect: [accepted, fill, fill, A fill 2 @ 1.00, B fill 1 @ 1.00]
---
name: Names a put with a fractional strike
rule: An OSI symbol ends with the strike in thousandths of a dollar
tags: [orders]
series: XYZ270115P00052500
steps:
  - {send: A sell 3 @ 12.35, expect: accepted}
  - {operator: fill A 1, expect: A fill 1 @ 12.35}
  - {send: cancel A, expect: canceled}
---
name: Closes an IOC order whose remainder is canceled
rule: A cancel leaves CumQty as it was, and LeavesQty at zero
tags: [orders]
steps:
  - resting: sell 3 @ 1.00
  - {send: buy 8 @ 1.02 IOC, expect: [accepted, fill 3 @ 1.00, canceled NOT_FILLED]}
---
name: Follows an order through two replaces to its fill
rule: Fills come under the latest ClOrdID, and OrderQty is the order's total
tags: [changes]
firms: [CERT, CERT-CONTRA]
steps:
  - resting: sell 2 @ 1.00
  - {send: A buy 10 @ 1.00, expect: [accepted, fill 2 @ 1.00]}
  - {send: B replace A with 12 @ 1.02, expect: replaced}
  - {send: C replace B with 7 @ 1.03, expect: replaced}
  - {send: sell 5 @ 1.03, firm: CERT-CONTRA, expect: [accepted, fill, C fill 5 @ 1.03]}
---
name: Keeps an order's terms when its replace is rejected
rule: After a cancel reject, the old ClOrdID, quantity and price stand
tags: [changes]
steps:
  - {send: A buy 10 @ 1.00, expect: accepted}
  - halt: XYZ
  - {send: replace A with 15 @ 1.02, expect: refused HALTED}
  - resume: XYZ
  - {send: cancel A, expect: canceled}
---
name: Takes a fill after a pending cancel loses the race
rule: An order that is pending cancel can still fill
tags: [changes]
venues: [AWAY1]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.00]
  - {send: A buy 4 @ 1.00, expect: accepted}
  - {send: C cancel A, expect: pending}
  - {away: AWAY1 fill, expect: [A fill 4 @ 1.00 on AWAY1, C refused TOO_LATE]}
---
name: Takes a fill between a pending cancel and the cancel
rule: A cancel ends only what has not filled
tags: [changes]
venues: [AWAY1]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.00]
  - {send: A buy 10 @ 1.00, expect: accepted}
  - {send: C cancel A, expect: pending}
  - {away: AWAY1 fill, expect: [A fill 4 @ 1.00 on AWAY1, C canceled]}
---
name: Follows restatements of an order's price
rule: "SR-NASDAQ-2011-105: Price(44) of a restatement is where the order now rests"
tags: [protection]
steps:
  - resting: sell 2 @ 1.00
  - {send: A buy 10 @ 1.12, expect: [accepted, fill 2 @ 1.00, restated ATR_POSTED @ 1.05]}
  - {advance: 250 ms, expect: A restated ATR_POSTED @ 1.10}
  - {advance: 250 ms, expect: A restated AT_LIMIT @ 1.12}
---
name: Follows a restatement of an order's quantity
rule: A route that is never answered lowers OrderQty(38)
tags: [protection]
firms: [CERT, CERT-CONTRA]
venues: [AWAY1]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.00]
  - {send: A buy 10 @ 1.00, expect: accepted}
  - {advance: 2 s, expect: A restated ROUTE_TIMEOUT OrderQty=6}
  - {send: sell 6 @ 1.00, firm: CERT-CONTRA, expect: [accepted, fill, A fill 6 @ 1.00]}
---
name: Goes through a halt
rule: A halt cancels posted orders, keeps resting ones, and rejects new ones
tags: [day]
steps:
  - {send: RESTING buy 5 @ 0.90, expect: accepted}
  - resting: sell 1 @ 1.00
  - {send: POSTED buy 5 @ 1.50, expect: [accepted, fill 1 @ 1.00, restated ATR_POSTED]}
  - {halt: XYZ, expect: POSTED canceled HALTED}
  - {send: buy 5 @ 0.95, expect: rejected HALTED}
  - resume: XYZ
  - {send: cancel RESTING, expect: canceled}
---
name: Takes the expiry of a Day order
rule: An expired order keeps its fills, and has nothing left
tags: [day]
steps:
  - resting: sell 2 @ 1.00
  - {send: A buy 5 @ 1.00, expect: [accepted, fill 2 @ 1.00]}
  - {end_of_day: yes, expect: A expired END_OF_DAY}
---
name: Keeps a GTC order past the end of the day
rule: A GTC order stays open under its ClOrdID
tags: [day]
firms: [CERT, CERT-CONTRA]
steps:
  - {send: A buy 5 @ 1.00 GTC, expect: accepted}
  - end_of_day: yes
  - {send: sell 2 @ 1.00, firm: CERT-CONTRA, expect: [accepted, fill, A fill 2 @ 1.00]}
  - {send: cancel A, expect: canceled}
---
name: Takes a reject, and goes on trading
rule: A rejected order has nothing left
tags: [orders]
steps:
  - fault: {reject_orders: 1}
  - {send: buy 5 @ 1.00, expect: rejected OPERATOR}
  - {send: buy 5 @ 1.00, expect: accepted}
---
name: Keeps an order open when its cancel is rejected
rule: After a cancel reject, the order can still fill and can still be canceled
tags: [changes]
steps:
  - {send: A buy 10 @ 1.00, expect: accepted}
  - fault: {reject_changes: 1}
  - {send: cancel A, expect: refused OPERATOR}
  - {operator: fill A 4, expect: A fill 4 @ 1.00}
  - {send: cancel A, expect: canceled}
---
name: Takes a bust of one fill, and of a filled order's
rule: A bust takes away the fill that ExecRefID(19) names, and puts nothing back on the book
tags: [operator]
steps:
  - {send: A buy 10 @ 1.05, expect: accepted}
  - {operator: fill A 3 @ 1.00, expect: A fill}
  - {operator: fill A 2 @ 1.04, expect: A fill}
  - {operator: fill A 1 @ 1.01, expect: A fill}
  - {operator: bust A fill 2, expect: A busted 2 @ 1.04}
  - {operator: fill A, expect: A fill 4 @ 1.05 OrdStatus=2}
  - {operator: bust A, expect: A busted 4 @ 1.05 OrdStatus=4}
---
name: Takes a correction of a fill's price, and of its size
rule: A correction takes the place of the fill that ExecRefID(19) names
tags: [operator]
steps:
  - {send: A buy 10 @ 1.05, expect: accepted}
  - {operator: fill A 3 @ 1.00, expect: A fill}
  - {operator: correct A to @ 1.02, expect: A corrected 3 @ 1.02}
  - {operator: fill A 4 @ 1.04, expect: A fill}
  - {operator: fill A 1 @ 1.01, expect: A fill}
  - {operator: correct A fill 2 to 2 @ 1.04, expect: A corrected 2 @ 1.04}
---
name: Counts a spread's fills in units, and not again for each leg
rule: A report with MultiLegReportingType(442)=2 is about one leg, in that leg's contracts
tags: [multileg]
steps:
  - resting: [sell 2 @ 1.00, sell 1 @ 1.04]
  - resting: buy 20 @ 0.60
    series: XYZ270115C00055000
  - send: A buy 5 spread +1 C50 -2 C55 @ 0.00
    expect:
      - accepted
      - fill 2 @ -0.20
      - fill leg buy 2 C50 @ 1.00
      - fill leg sell 4 C55 @ 0.60
      - fill 1 @ -0.16
      - fill leg buy 1 C50 @ 1.04
      - fill leg sell 2 C55 @ 0.60
  - {send: cancel A, expect: canceled}
---
name: Replaces a spread, and takes its fill at a credit
rule: A spread is replaced with AC, and its net price may be negative
tags: [multileg]
firms: [CERT, CERT-CONTRA]
steps:
  - {send: A sell 4 spread +1 C55 -1 C50 @ -0.30, expect: accepted}
  - {send: B replace A with 3 @ -0.40, expect: replaced}
  - send: sell 3 spread +1 C50 -1 C55 @ 0.40
    firm: CERT-CONTRA
    expect:
      CERT-CONTRA: [accepted, fill, fill leg sell, fill leg buy]
      CERT: [fill 3 @ -0.40, fill leg sell 3 C55 @ 0.01, fill leg buy 3 C50 @ 0.41]
---
name: Keeps a stop open until it is elected, and takes its fills
rule: A stop waits unseen; its election is a restatement, and no fill
tags: [order-types]
firms: [CERT, CERT-CONTRA]
steps:
  - resting: [buy 1 @ 1.00, sell 3 @ 1.05, sell 9 @ 1.07]
  - {send: A buy 5 at market stop 1.05, expect: accepted}
  - send: buy 1 @ 1.05
    firm: CERT-CONTRA
    expect: [accepted, fill, A restated ELECTED, A fill 2 @ 1.05, A fill 3 @ 1.07]
---
name: Replaces a waiting stop-limit, and cancels it once it is elected
rule: A replace of a stop repeats its OrdType(40) and StopPx(99)
tags: [order-types]
firms: [CERT, CERT-CONTRA]
steps:
  - {send: A sell 5 @ 0.95 stop 1.00, expect: accepted}
  - {send: B replace A with 4 @ 0.96, expect: replaced StopPx=1.00}
  - {send: sell 1 @ 1.00, firm: CERT-CONTRA, expect: [accepted, B restated ELECTED]}
  - {send: cancel B, expect: canceled}
---
name: Takes the expiry of a good-till-date order
rule: It outlasts the day, and expires with its fills at its ExpireTime(126)
tags: [order-types]
steps:
  - {send: A buy 5 @ 1.00 GTD 60 s, expect: accepted}
  - {operator: fill A 2, expect: A fill 2 @ 1.00}
  - end_of_day: yes
  - {advance: 60 s, expect: A expired EXPIRED}
---
name: Takes the cancel of an order whose minimum is not met
rule: With less than MinQty(110) to trade, the order is canceled whole
tags: [order-types]
steps:
  - resting: sell 3 @ 1.00
  - {send: buy 9 @ 1.00 minimum 4, expect: [accepted, canceled NOT_FILLED]}
  - {send: buy 9 @ 1.00 minimum 3, expect: [accepted, fill 3 @ 1.00]}
---
name: Counts a reserve order's hidden quantity as open
rule: LeavesQty(151) includes what MaxFloor(111) hides
tags: [order-types]
firms: [CERT, CERT-CONTRA]
steps:
  - {send: A buy 10 @ 1.00 show 3, expect: accepted}
  - send: sell 5 @ 1.00
    firm: CERT-CONTRA
    expect: [accepted, fill, fill, A fill 3 @ 1.00, A fill 2 @ 1.00]
---
name: Takes the cancel of a post-only order
rule: It is acknowledged, and then canceled if it would trade
tags: [order-types]
steps:
  - resting: sell 3 @ 1.00
  - {send: buy 5 @ 1.00 post-only, expect: [accepted, canceled WOULD_TRADE]}
---
name: Takes a cancel of both its orders in place of a self-trade
rule: Self-trade prevention cancels orders that the client did not ask to cancel
tags: [protection]
steps:
  - options: {self_trade: cancel_both}
  - {send: A sell 3 @ 1.00, expect: accepted}
  - {send: B buy 5 @ 1.00, expect: [accepted, A canceled SELF_TRADE, B canceled SELF_TRADE]}
