name: While a $side is posted, the $opposite is not firm
rule: "SR-NASDAQ-2011-105: the side opposite a posted order is non-firm"
tags: [posting, nom]
examples:
  - side: buy
    opposite: offer
    limit: 1.70
    best: 1.40
    posted: 1.45
    shown: 4 @ 1.45 x 6 @ 1.60
  - side: sell
    opposite: bid
    limit: 1.00
    best: 1.30
    posted: 1.25
    shown: 6 @ 1.10 x 4 @ 1.25
steps:
  - resting: [buy 6 @ 1.10, buy 1 @ 1.30, sell 1 @ 1.40, sell 6 @ 1.60]
  - send: $side 5 @ $limit
    expect: [accepted, fill 1 @ $best, restated ATR_POSTED @ $posted]
    quote: $shown, $opposite not firm
---
name: An order steps when its period ends, and not a millisecond before
rule: "SR-NASDAQ-2011-105: the posting period, and the next range"
tags: [posting, nom]
steps:
  - resting: [sell 2 @ 1.40, sell 4 @ 1.48]
  - send: B1 buy 9 @ 1.53
    expect: [accepted, fill 2 @ 1.40, restated ATR_POSTED @ 1.45]
  - advance: 249 ms
    expect: nothing
    quote: 7 @ 1.45 x 4 @ 1.48, offer not firm
  - advance: 1 ms
    expect: [B1 fill 4 @ 1.48, B1 restated ATR_POSTED @ 1.50]
    quote: 3 @ 1.50 x none, offer not firm
  - advance: 250 ms
    expect: B1 restated AT_LIMIT @ 1.53
    quote: 3 @ 1.53 x none
---
name: The posting period is a setting, of up to a second
rule: "SR-NASDAQ-2011-105: the period does not exceed one second"
tags: [posting, nom]
steps:
  - settings: {posting_period_ms: 1000}
  - resting: sell 2 @ 1.40
  - {send: buy 9 @ 1.47, expect: [accepted, fill 2 @ 1.40, restated ATR_POSTED @ 1.45]}
  - {advance: 999 ms, expect: nothing}
  - {advance: 1 ms, expect: restated AT_LIMIT @ 1.47}
---
name: A seller trades with a posted order, and the pause ends when it is filled
rule: "SR-NASDAQ-2011-105: the posted order is displayed and firm"
tags: [posting, nom]
firms: [CERT, CERT2]
steps:
  - resting: [sell 2 @ 1.40, sell 4 @ 1.60]
  - {send: B1 buy 5 @ 1.70, expect: [accepted, fill 2 @ 1.40, restated ATR_POSTED @ 1.45]}
  - send: sell 3 @ 1.43
    firm: CERT2
    expect: [accepted, fill 3 @ 1.45, B1 fill 3 @ 1.45 OrdStatus=2 Price=1.70]
    quote: none x 4 @ 1.60
  - {advance: 1 s, expect: nothing}
---
name: A later buyer queues behind the posted order, and shares its timer
rule: "SR-NASDAQ-2011-105: the posted order keeps its priority (the sharing is ours)"
tags: [posting, nom]
firms: [CERT, CERT2]
steps:
  - resting: [sell 2 @ 1.40, sell 4 @ 1.48]
  - {send: FIRST buy 5 @ 1.70, expect: [accepted, fill 2 @ 1.40, restated ATR_POSTED @ 1.45]}
  - advance: 200 ms
  - send: buy 1 @ 1.70 IOC
    firm: CERT2
    expect: [accepted, cancelled NOT_FILLED]
  - send: SECOND buy 2 @ 1.70
    firm: CERT2
    expect: [accepted, restated ATR_POSTED @ 1.45]
    quote: 5 @ 1.45 x 4 @ 1.48, offer not firm
  - advance: 50 ms
    expect: [FIRST fill 3 @ 1.48, SECOND fill 1 @ 1.48, SECOND restated ATR_POSTED @ 1.50]
---
name: A higher national bid becomes the next reference
rule: "SR-NASDAQ-2011-105: the new reference is the higher of the posted price and the NBB"
tags: [posting, nom]
steps:
  - resting: sell 2 @ 1.40
  - {send: buy 5 @ 1.90, expect: [accepted, fill 2 @ 1.40, restated ATR_POSTED @ 1.45]}
  - away: AWAY3 5 @ 1.57 x none
  - {advance: 250 ms, expect: restated ATR_POSTED @ 1.62}
---
name: An order is returned when it has used its last range
rule: "SR-NASDAQ-2013-145: the number of ranges is limited"
tags: [posting, nom]
steps:
  - resting: [sell 1 @ 1.40, sell 1 @ 1.65, sell 1 @ 1.66]
  - {send: buy 5 @ 1.95, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - advance: 750 ms
    expect: [restated ATR_POSTED @ 1.50, restated ATR_POSTED @ 1.55, restated ATR_POSTED @ 1.60]
  - note: the fifth range
    advance: 250 ms
    expect: [fill 1 @ 1.65, cancelled ATR_RETURNED CumQty=2]
    quote: none x 1 @ 1.66
---
name: The number of ranges is a setting
rule: "SR-NASDAQ-2013-145: the exchange sets the limit"
tags: [posting, nom]
steps:
  - settings: {max_iterations: 2}
  - resting: buy 1 @ 1.40
  - {send: sell 5 @ 0.50, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.35]}
  - {advance: 250 ms, expect: cancelled ATR_RETURNED}
---
name: An order, or its firm, may choose return after the first range
rule: "SR-NASDAQ-2013-145: a member may have orders returned at the first threshold"
tags: [posting, nom]
steps:
  - resting: [sell 1 @ 1.40, sell 1 @ 1.60]
  - send: buy 5 @ 1.95 return-after-first
    expect: [accepted, fill 1 @ 1.40, cancelled ATR_RETURNED]
    quote: none x 1 @ 1.60
  - options: {return_after_first: yes}
  - {send: buy 5 @ 1.95, expect: [accepted, fill 1 @ 1.60, cancelled ATR_RETURNED]}
---
name: Cancelling the posted order makes the quote firm at once
rule: "Posting: the pause ends when nothing is posted (ours)"
tags: [posting, changes, nom]
steps:
  - resting: [sell 1 @ 1.40, sell 1 @ 1.60]
  - {send: B1 buy 5 @ 1.95, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - send: cancel B1
    expect: cancelled
    quote: none x 1 @ 1.60
---
name: Lowering a posted order's quantity keeps its pause
rule: "Replace: a lower quantity keeps its place, in a pause too (ours)"
tags: [posting, changes, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: B1 buy 9 @ 1.95, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - advance: 200 ms
  - send: R1 replace B1 with 4 @ 1.95
    expect: replaced LeavesQty=3
    quote: 3 @ 1.45 x none, offer not firm
  - {advance: 50 ms, expect: R1 restated ATR_POSTED @ 1.50}
---
name: FIX market data marks the non-firm side, with no firm quote between periods
rule: "SR-NASDAQ-2011-105: the non-firm indicator (no firm quote in between is ours)"
tags: [posting, quotes, nom]
firms: [CERT, CERT2]
steps:
  - resting: [sell 1 @ 1.40, sell 6 @ 1.60]
  - {send: subscribe, firm: CERT2, expect: snapshot none x 1 @ 1.40}
  - send: buy 5 @ 1.52
    expect:
      CERT: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]
      CERT2: snapshot 4 @ 1.45 x 6 @ 1.60, offer not firm
  - advance: 500 ms
    expect:
      CERT: [restated ATR_POSTED @ 1.50, restated AT_LIMIT @ 1.52]
      CERT2:
        - snapshot 4 @ 1.50 x 6 @ 1.60, offer not firm
        - snapshot 4 @ 1.52 x 6 @ 1.60
---
name: A pause in one series leaves another alone
rule: "SR-NASDAQ-2011-105: each series has its own range"
tags: [posting, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: buy 5 @ 1.95, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - {resting: sell 3 @ 1.60, series: XYZ270115P00050000}
  - send: buy 1 @ 1.60
    series: XYZ270115P00050000
    expect: [accepted, fill 1 @ 1.60]
    quote: none x 2 @ 1.60
---
name: A new price ends the pause, and the order starts again from its first range
rule: "Replace: any other change enters as a new order (ours)"
tags: [posting, changes, nom]
steps:
  - resting: [sell 1 @ 1.40, sell 2 @ 1.60]
  - {send: B1 buy 5 @ 1.95, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - send: replace B1 with 5 @ 1.90
    expect: [replaced, fill 2 @ 1.60, restated ATR_POSTED @ 1.65 Text="*range 1 of 5"]
---
name: With orders posted on both sides neither is firm, and their timers fire in turn
rule: "SR-NASDAQ-2011-105: each side pauses on its own (the order of ties is ours)"
tags: [posting, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: B1 buy 5 @ 1.47, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - away: AWAY1 1 @ 1.70 x none
  - send: S1 sell 3 @ 1.62
    expect: [accepted, restated ATR_POSTED @ 1.65, fill 1 @ 1.70 on AWAY1]
    quote: 4 @ 1.45 x 2 @ 1.65, not firm
  - advance: 250 ms
    expect: [B1 restated AT_LIMIT @ 1.47, S1 restated AT_LIMIT @ 1.62]
    quote: 4 @ 1.47 x 2 @ 1.62
---
name: A later buyer on a paused side keeps its own threshold, if that is lower
rule: "Posting: the lower of its own threshold and the best posted price (ours)"
tags: [posting, routing, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: B1 buy 3 @ 1.90 DNR, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - away: [AWAY1 none x 1 @ 1.22, AWAY2 none x 9 @ 1.33]
  - send: B2 buy 7 @ 1.90
    expect: [accepted, restated ATR_POSTED @ 1.27, fill 1 @ 1.22 on AWAY1]
    routed: AWAY1 buy 1 @ 1.22
    bids: [2 @ 1.45, 6 @ 1.27]
