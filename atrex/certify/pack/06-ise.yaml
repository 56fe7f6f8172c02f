name: Under ise a $side is cancelled at its threshold, and the quote stays firm
rule: "SR-ISE-2018-16: a remainder beyond the range is cancelled"
tags: [range, ise]
examples:
  - {side: buy, limit: 1.90, best: 1.40, threshold: 1.45, left: 1 @ 1.30 x 4 @ 1.46}
  - {side: sell, limit: 0.90, best: 1.30, threshold: 1.25, left: 4 @ 1.24 x 1 @ 1.40}
steps:
  - settings: {profile: ise}
  - resting: [buy 4 @ 1.24, buy 2 @ 1.25, buy 1 @ 1.30, sell 1 @ 1.40, sell 2 @ 1.45, sell 4 @ 1.46]
  - send: $side 9 @ $limit
    expect: [accepted, fill 1 @ $best, fill 2 @ $threshold, cancelled ATR_CANCELLED]
    quote: $left
---
name: Under ise an all-or-none order has no threshold
rule: "SR-ISE-2018-16: all-or-none orders are outside the range"
tags: [range, ise]
steps:
  - settings: {profile: ise}
  - resting: [sell 2 @ 1.40, sell 3 @ 1.85]
  - {send: buy 5 @ 1.90 AON, expect: [accepted, fill 2 @ 1.40, fill 3 @ 1.85]}
---
name: Under ise a replace takes no reference from where the order rested
rule: "SR-ISE-2018-16: the reference is the NBO"
tags: [range, changes, ise]
steps:
  - settings: {profile: ise}
  - {send: B1 buy 5 @ 1.20, expect: accepted}
  - {send: replace B1 with 5 @ 1.90, expect: replaced, bids: 5 @ 1.90}
---
name: An order is flashed, off the book, before its first route
rule: "SR-ISE-2018-16: the Flash auction"
tags: [flash, routing, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 3 @ 1.40
  - send: buy 5 @ 1.42
    expect: accepted
    flash: buy 5
    quote: none x none
  - {advance: 149 ms, routed: nothing}
  - advance: 1 ms
    expect: fill 3 @ 1.40 on AWAY1
    quote: 2 @ 1.42 x none
---
name: An order that only routes has its threshold like any other
rule: "SR-ISE-2018-16: the range applies to orders that do not trade here first"
tags: [range, routing, ise]
steps:
  - settings: {profile: ise}
  - away: [AWAY1 none x 3 @ 1.40, AWAY2 none x 3 @ 1.46]
  - {send: buy 6 @ 1.90, expect: accepted}
  - advance: 150 ms
    expect: [fill 3 @ 1.40 on AWAY1, cancelled ATR_CANCELLED]
    routed: AWAY1 buy 3 @ 1.40
---
name: A response trades at its own price, and a full one ends the auction
rule: "SR-ISE-2018-16: members may respond (how they trade is ours)"
tags: [flash, ise]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 9 @ 1.40
  - {send: subscribe, firm: CERT2, expect: snapshot none x none}
  - send: B1 buy 5 @ 1.42
    expect:
      CERT: accepted
      CERT2: 35=R Side=1 OrderQty=5 QuoteReqID->auction
  - send: sell 5 @ 1.39 QuoteID=$auction
    firm: CERT2
    expect: [accepted, fill 5 @ 1.39, B1 fill 5 @ 1.39]
  - {send: sell 1 @ 1.39 QuoteID=$auction, firm: CERT2, expect: rejected UNKNOWN_AUCTION}
  - {advance: 150 ms, routed: nothing}
---
name: A response worse than the NBO does not trade
rule: "Flash auctions: no worse than the NBO (ours)"
tags: [flash, ise]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 9 @ 1.40
  - {send: buy 5 @ 1.44, expect: accepted, flash: buy 5 ->auction}
  - send: sell 5 @ 1.41 QuoteID=$auction
    firm: CERT2
    expect: [accepted, cancelled NOT_FILLED]
---
name: Cancelling a flashed order ends its auction
rule: "Flash auctions: a cancel ends the auction (ours)"
tags: [flash, changes, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 9 @ 1.40
  - {send: B1 buy 5 @ 1.44, expect: accepted}
  - {send: cancel B1, expect: cancelled}
  - {advance: 150 ms, routed: nothing}
---
name: An NBO that falls during the auction gives a new, tighter range
rule: "SR-ISE-2018-16: the range is recalculated if the NBBO improves before routing"
tags: [flash, range, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 3 @ 1.40
  - {send: buy 5 @ 1.90, expect: accepted}
  - away: AWAY2 none x 2 @ 1.33
  - advance: 150 ms
    expect: [fill 2 @ 1.33 on AWAY2, cancelled ATR_CANCELLED]
    routed: AWAY2 buy 2 @ 1.33
---
name: An NBO that rises during the auction leaves the range as it was
rule: "SR-ISE-2018-16: a worse NBBO gives no new range"
tags: [flash, range, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 3 @ 1.40
  - {send: buy 5 @ 1.90, expect: accepted}
  - away: AWAY1 none x 3 @ 1.46
  - {advance: 150 ms, expect: cancelled ATR_CANCELLED, routed: nothing}
---
name: An order that traded in its auction keeps its first range
rule: "SR-ISE-2018-16, footnote 17: no recalculation after a trade in the auction"
tags: [flash, range, ise]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 3 @ 1.40
  - {send: B1 buy 6 @ 1.90, expect: accepted, flash: buy 6 ->auction}
  - send: sell 1 @ 1.40 QuoteID=$auction
    firm: CERT2
    expect: [accepted, fill 1 @ 1.40, B1 fill 1 @ 1.40]
  - away: AWAY2 none x 2 @ 1.33
  - {advance: 150 ms, expect: [fill 2 @ 1.33 on AWAY2, fill 3 @ 1.40 on AWAY1]}
---
name: Quantity that comes back gets no new range under ise
rule: "SR-ISE-2018-16: the range is not recalculated after routing"
tags: [routing, range, ise]
steps:
  - settings: {profile: ise}
  - away: [AWAY1 reject, AWAY1 none x 5 @ 1.40]
  - resting: sell 5 @ 1.48
  - {send: buy 5 @ 1.90, expect: accepted}
  - advance: 150 ms
    expect: cancelled ATR_CANCELLED CumQty=0
    routed: AWAY1 buy 5 @ 1.40
---
name: A Sweep routes with no auction, and the rest is cancelled
rule: "SR-ISE-2018-16: Sweep orders skip the Flash auction"
tags: [flash, routing, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 3 @ 1.40
  - send: buy 5 @ 1.42 SWEEP non-customer
    expect: [accepted, fill 3 @ 1.40 on AWAY1, cancelled NOT_FILLED]
    flash: nothing
---
name: Only a non-customer may opt out of the auction
rule: "SR-ISE-2018-16: non-customer orders may opt out of Flash"
tags: [flash, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 3 @ 1.40
  - {send: buy 3 @ 1.42 skip-flash, expect: rejected UNSUPPORTED}
  - send: buy 3 @ 1.42 skip-flash non-customer
    expect: [accepted, fill 3 @ 1.40 on AWAY1]
    flash: nothing
---
name: An order that skips the auction waits out the routing delay, and its range may tighten
rule: "SR-ISE-2018-16: recalculation before routing, without an auction"
tags: [flash, range, ise]
steps:
  - settings: {profile: ise, route_delay_ms: 40}
  - away: AWAY1 none x 3 @ 1.40
  - {send: buy 5 @ 1.90 skip-flash non-customer, expect: accepted, flash: nothing}
  - away: AWAY2 none x 2 @ 1.33
  - {advance: 39 ms, routed: nothing}
  - {advance: 1 ms, expect: [fill 2 @ 1.33 on AWAY2, cancelled ATR_CANCELLED]}
---
name: A response beyond the order's threshold does not trade
rule: "Flash auctions: a response must be within the order's range (ours)"
tags: [flash, range, ise]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 9 @ 1.40
  - {send: B1 buy 5 @ 1.90, expect: accepted, flash: buy 5 ->auction}
  - away: AWAY1 none x 9 @ 1.60
  - send: sell 1 @ 1.46 QuoteID=$auction
    firm: CERT2
    expect: [accepted, cancelled NOT_FILLED]
  - send: sell 1 @ 1.45 QuoteID=$auction
    firm: CERT2
    expect: [accepted, fill 1 @ 1.45, B1 fill 1 @ 1.45]
---
name: A resting SRCH order goes away with no auction
rule: "Flash auctions: an order that has been on the book is not held (ours)"
tags: [flash, routing, ise]
steps:
  - settings: {profile: ise}
  - {send: buy 5 @ 1.40 SRCH, expect: accepted}
  - {away: AWAY1 none x 9 @ 1.40, expect: fill 5 @ 1.40 on AWAY1, flash: nothing}
---
name: A response below the NBB trades at the NBB
rule: "Flash auctions: a response never trades through a bid (ours)"
tags: [flash, ise]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise}
  - away: AWAY1 2 @ 1.36 x 9 @ 1.40
  - {send: B1 buy 5 @ 1.44, expect: accepted, flash: buy 5 ->auction}
  - send: sell 5 @ 1.28 QuoteID=$auction
    firm: CERT2
    expect: [accepted, fill 5 @ 1.36, B1 fill 5 @ 1.36]
---
name: An ordinary sell meets the flashed buys first, oldest first
rule: "Flash auctions: a held order trades with any seller (ours)"
tags: [flash, ise]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 9 @ 1.40
  - {send: OLDER buy 2 @ 1.41, expect: accepted}
  - {send: NEWER buy 5 @ 1.44, expect: accepted}
  - send: sell 3 @ 1.38
    firm: CERT2
    expect:
      CERT: [OLDER fill 2 @ 1.38, NEWER fill 1 @ 1.38]
      CERT2: [accepted, fill 2 @ 1.38, fill 1 @ 1.38]
---
name: A flashed order takes an offer here as soon as that is the best
rule: "Flash auctions: a held order takes our own offers (ours)"
tags: [flash, ise]
steps:
  - settings: {profile: ise}
  - resting: sell 5 @ 1.42
  - away: AWAY1 none x 9 @ 1.40
  - {send: buy 5 @ 1.44, expect: accepted, flash: buy 5}
  - {away: AWAY1 none x 9 @ 1.48, expect: fill 5 @ 1.42}
  - {advance: 150 ms, routed: nothing}
