name: A $side routes to a better away price as an IOC ISO, for the size shown
rule: "SR-NASDAQ-2011-105: orders route within the range (the route's terms are ours)"
tags: [routing, nom]
examples:
  - {side: buy, other: sell, own: 1.42, away: 1.40}
  - {side: sell, other: buy, own: 1.28, away: 1.30}
steps:
  - away: AWAY1 3 @ 1.30 x 3 @ 1.40
  - resting: $other 9 @ $own
  - send: $side 5 @ $own
    expect: [accepted, fill 2 @ $own, fill 3 @ $away on AWAY1 OrdStatus=2]
    routed: AWAY1 $side 3 @ $away TimeInForce=3 ExecInst=f OrdType=2
---
name: At one price our book goes first, then the away exchanges in order
rule: "Matching: home, then away as configured (ours)"
tags: [routing, nom]
steps:
  - away: [AWAY3 none x 4 @ 1.40, AWAY2 none x 4 @ 1.40, AWAY1 none x 4 @ 1.40]
  - resting: sell 1 @ 1.40
  - send: buy 7 @ 1.40
    expect: [accepted, fill 1 @ 1.40, fill 4 @ 1.40 on AWAY1, fill 2 @ 1.40 on AWAY2]
    routed: [AWAY1 buy 4 @ 1.40, AWAY2 buy 2 @ 1.40]
---
name: The remainder posts without waiting for its route, and nothing routes beyond the threshold
rule: "SR-NASDAQ-2011-105: route, then post"
tags: [routing, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 3 @ 1.40, AWAY2 none x 3 @ 1.46]
  - send: buy 8 @ 1.70
    expect: [accepted, restated ATR_POSTED @ 1.45]
    routed: AWAY1 buy 3 @ 1.40
    quote: 5 @ 1.45 x none, offer not firm
    nbbo: 1.45 x 1.46
  - {away: AWAY1 fill, expect: fill 3 @ 1.40 on AWAY1}
  - advance: 250 ms
    expect: [restated ATR_POSTED @ 1.50, fill 3 @ 1.46 on AWAY2]
---
name: A posted order routes at once to an away offer that reaches it
rule: "SR-NASDAQ-2011-105: routing during the posting period"
tags: [routing, posting, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: buy 8 @ 1.70, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - away: AWAY2 none x 3 @ 1.45
    expect: fill 3 @ 1.45 on AWAY2
    quote: 4 @ 1.45 x none, offer not firm
---
name: A DNR order never trades through an away price, and rests a tick behind it
rule: "Matching: a blocked order is repriced (ours)"
tags: [routing]
steps:
  - away: AWAY1 none x 3 @ 1.40
  - resting: sell 9 @ 1.42
  - send: buy 5 @ 1.44 DNR
    expect: [accepted, restated REPRICED @ 1.39]
    routed: nothing
    quote: 5 @ 1.39 x 9 @ 1.42
---
name: A blocked order with no tick to rest at is cancelled
rule: "Matching: NOT_ROUTABLE (ours)"
tags: [routing]
steps:
  - away: AWAY1 none x 3 @ 0.01
  - {send: buy 5 @ 0.02 DNR, expect: [accepted, cancelled NOT_ROUTABLE]}
---
name: An ISO passes over away offers, but its threshold comes from them
rule: "SR-NASDAQ-2011-105: the reference is the NBO for an intermarket sweep too"
tags: [routing, range]
steps:
  - away: AWAY1 none x 3 @ 1.40
  - resting: [sell 2 @ 1.44, sell 2 @ 1.47]
  - send: buy 4 @ 1.70 ISO IOC
    expect: [accepted, fill 2 @ 1.44, cancelled NOT_FILLED]
    routed: nothing
---
name: A resting $strategy order stays when an away offer crosses it, and still trades
rule: "Routing: SEEK and FIND route on entry and while posted (ours)"
tags: [routing, nom]
firms: [CERT, CERT2]
examples:
  - {strategy: SEEK}
  - {strategy: FIND}
steps:
  - {send: B1 buy 5 @ 1.40 $strategy, expect: accepted}
  - {away: AWAY1 none x 3 @ 1.38, routed: nothing}
  - send: sell 1 @ 1.40
    firm: CERT2
    expect: [accepted, fill 1 @ 1.40, B1 fill 1 @ 1.40]
---
name: A resting SRCH order routes when an away offer locks it
rule: "Routing: SRCH also routes from its limit (ours)"
tags: [routing, nom]
steps:
  - {send: buy 5 @ 1.40 SRCH, expect: accepted}
  - away: AWAY1 none x 3 @ 1.40
    expect: fill 3 @ 1.40 on AWAY1
    bids: 2 @ 1.40
---
name: Quantity that comes back gets no new range under nom
rule: "Routing: no new range after a route (SR-ISE-2018-16; ours under nom)"
tags: [routing, range, nom]
steps:
  - away: [AWAY1 reject, AWAY1 none x 5 @ 1.40]
  - resting: sell 5 @ 1.48
  - note: a new range from 1.48 would have traded
    send: buy 5 @ 1.70
    expect: [accepted, restated ATR_POSTED @ 1.45]
    routed: AWAY1 buy 5 @ 1.40
---
name: The unfilled half of a route joins the rest of its order, in its place
rule: "Routing: returned quantity keeps the order's place (ours)"
tags: [routing, nom]
firms: [CERT, CERT2]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.40]
  - {send: FIRST buy 6 @ 1.41, expect: accepted}
  - {send: SECOND buy 1 @ 1.41, expect: accepted}
  - away: AWAY1 half
    expect: FIRST fill 2 @ 1.40 on AWAY1
    bids: 5 @ 1.41
  - send: sell 4 @ 1.41
    firm: CERT2
    expect: [accepted, fill 4 @ 1.41, FIRST fill 4 @ 1.41]
---
name: An order tries an exchange that has returned it again, once that quotes anew
rule: "Routing: a returned price is disregarded until the quote changes (ours)"
tags: [routing, nom]
steps:
  - away: [AWAY1 reject, AWAY1 none x 4 @ 1.40]
  - {send: buy 4 @ 1.41 SRCH, expect: accepted, routed: AWAY1 buy 4 @ 1.40, bids: 4 @ 1.41}
  - {away: [AWAY1 fill, AWAY1 none x 6 @ 1.40], expect: fill 4 @ 1.40 on AWAY1}
---
name: A fresh away quote counts in full if no route in flight can reach it
rule: "Routing: only routes whose price reaches the quote count against it (ours)"
tags: [routing, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.40]
  - {send: buy 4 @ 1.40, expect: accepted, routed: AWAY1 buy 4 @ 1.40}
  - {away: AWAY1 none x 3 @ 1.43, nbbo: none x 1.43}
  - {send: buy 3 @ 1.44, expect: accepted, routed: AWAY1 buy 3 @ 1.43}
---
name: A fresh away quote counts less what is in flight to it
rule: "Routing: size in flight is not routed to twice (ours)"
tags: [routing, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.40]
  - {send: buy 4 @ 1.40, expect: accepted, routed: AWAY1 buy 4 @ 1.40}
  - away: AWAY1 none x 6 @ 1.40
  - {send: buy 5 @ 1.40, expect: accepted, routed: AWAY1 buy 2 @ 1.40}
---
name: A cancel clears the book at once, and is reported when its route answers
rule: "Routing: quantity in flight is never traded twice (ours)"
tags: [routing, changes, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.40]
  - {send: B1 buy 6 @ 1.40, expect: accepted}
  - {send: replace B1 with 7 @ 1.40, expect: refused PENDING CxlRejReason=3}
  - {send: C1 cancel B1, expect: pending, quote: none x none}
  - away: AWAY1 fill
    expect: [B1 fill 4 @ 1.40 on AWAY1, C1 cancelled CumQty=4]
---
name: A cancel is too late if the routes fill the order
rule: "Routing: a waiting cancel may be refused (ours)"
tags: [routing, changes, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.40]
  - {send: B1 buy 4 @ 1.40, expect: accepted}
  - {send: C1 cancel B1, expect: pending}
  - away: AWAY1 fill
    expect: [B1 fill 4 @ 1.40 on AWAY1, C1 refused TOO_LATE CxlRejReason=0]
---
name: An unanswered route is taken off the order, and a late fill never reaches the client
rule: "Routing: ROUTE_TIMEOUT (ours)"
tags: [routing, nom]
steps:
  - away: [AWAY1 hold, AWAY1 2 @ 1.10 x 4 @ 1.40]
  - {send: buy 6 @ 1.40, expect: accepted}
  - {advance: 1999 ms, expect: nothing}
  - advance: 1 ms
    expect: restated ROUTE_TIMEOUT OrderQty=2 LeavesQty=2 ExecRestatementReason=5
  - note: its quotes are ignored until it answers
    away: AWAY1 2 @ 1.10 x 9 @ 1.40
    nbbo: 1.40 x none
  - {away: AWAY1 fill, expect: nothing, nbbo: 1.40 x 1.40}
---
name: An order with nothing left after a timeout is cancelled
rule: "Routing: ROUTE_TIMEOUT (ours)"
tags: [routing, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 4 @ 1.40]
  - {send: buy 4 @ 1.40, expect: accepted}
  - {advance: 2 s, expect: cancelled ROUTE_TIMEOUT}
---
name: A disconnected away exchange has no quotes
rule: "Routing: quotes go with the connection (ours)"
tags: [routing]
steps:
  - away: [AWAY1 4 @ 1.30 x 4 @ 1.40, AWAY2 4 @ 1.25 x 4 @ 1.45]
  - {away: AWAY1 offline, nbbo: 1.25 x 1.45}
  - {send: buy 4 @ 1.40, expect: accepted, routed: nothing}
---
name: A Sweep order is rejected under nom
rule: "Routing: SWEEP needs the ise profile (ours)"
tags: [routing, nom]
steps:
  - {send: buy 4 @ 1.40 SWEEP, expect: rejected UNSUPPORTED}
---
name: A FOK order does not trade through an away price to fill
rule: "Matching: no order but an ISO passes a better away price"
tags: [routing]
steps:
  - away: AWAY1 none x 1 @ 1.41
  - resting: [sell 2 @ 1.40, sell 9 @ 1.42]
  - {send: buy 5 @ 1.44 FOK, expect: [accepted, cancelled NOT_FILLED CumQty=0], routed: nothing}
---
name: An ISO that has been on the book no longer passes over away offers
rule: "Matching: after its arrival an ISO is a DNR order"
tags: [routing, changes]
steps:
  - {send: B1 buy 5 @ 1.20 ISO, expect: accepted}
  - away: AWAY1 none x 9 @ 1.35
  - resting: sell 5 @ 1.37
  - send: replace B1 with 5 @ 1.38
    expect: [replaced, restated REPRICED @ 1.34]
    routed: nothing
---
name: A repriced order follows the away offer up, as far as its limit
rule: "Matching: a repriced order follows the market (ours)"
tags: [routing]
steps:
  - away: AWAY1 none x 9 @ 1.40
  - {send: buy 5 @ 1.43 DNR, expect: [accepted, restated REPRICED @ 1.39]}
  - {away: AWAY1 none x 9 @ 1.42, expect: restated REPRICED @ 1.41}
  - {away: AWAY1 none x none, expect: restated AT_LIMIT @ 1.43, bids: 5 @ 1.43}
---
name: A repriced order takes an offer here that matches the away one
rule: "Matching: a repriced order follows the market (ours)"
tags: [routing]
firms: [CERT, CERT2]
steps:
  - away: AWAY1 none x 9 @ 1.40
  - {send: B1 buy 5 @ 1.43 DNR, expect: [accepted, restated REPRICED @ 1.39]}
  - send: sell 5 @ 1.40
    firm: CERT2
    expect: [accepted, fill 5 @ 1.40, B1 fill 5 @ 1.40]
---
name: An exchange that timed out is ignored until the close, and both changes are announced
rule: "Routing: self-help ends with the day (ours)"
tags: [routing, day, nom]
steps:
  - away: [AWAY1 hold, AWAY1 2 @ 1.10 x 4 @ 1.40]
  - {send: buy 4 @ 1.40, expect: accepted}
  - advance: 2 s
    expect: cancelled ROUTE_TIMEOUT
    alerts: self_help_declared
  - {away: AWAY1 3 @ 1.10 x none, nbbo: none x none}
  - end_of_day: yes
    alerts: [self_help_revoked, end_of_day]
    nbbo: 1.10 x none
