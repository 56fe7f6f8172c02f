name: A $side trades up to and including its threshold, and no further
rule: "SR-NASDAQ-2011-105: the Acceptable Trade Range"
tags: [range, nom]
examples:
  - {side: buy, other: sell, best: 1.40, threshold: 1.45, beyond: 1.46, limit: 1.70}
  - {side: sell, other: buy, best: 1.40, threshold: 1.35, beyond: 1.34, limit: 1.10}
steps:
  - resting: [$other 2 @ $best, $other 3 @ $threshold, $other 4 @ $beyond]
  - send: $side 12 @ $limit
    expect:
      - accepted
      - fill 2 @ $best
      - fill 3 @ $threshold
      - restated ATR_POSTED @ $threshold LeavesQty=7 ExecRestatementReason=3
---
name: The $category range from $reference ends at $threshold
rule: "SR-NASDAQ-2011-105: the amount steps with the premium (the tables are ours)"
tags: [range, nom]
series: ${root}270115C00050000
examples:
  - {category: penny, root: XYZ, reference: 1.99, threshold: 2.04}
  - {category: penny, root: XYZ, reference: 2.00, threshold: 2.10}
  - {category: penny, root: XYZ, reference: 50.00, threshold: 51.50}
  - {category: all_penny, root: SPY, reference: 5.01, threshold: 5.16}
  - {category: non_penny, root: NPN, reference: 10.00, threshold: 10.80}
steps:
  - resting: sell 1 @ $reference
  - send: buy 2 @ 60.00
    expect: [accepted, fill 1 @ $reference, restated ATR_POSTED @ $threshold]
---
name: A threshold between ticks is rounded toward the reference
rule: "The range: rounding (ours)"
tags: [range, nom]
steps:
  - resting: sell 1 @ 2.98
  - note: 2.98 + 0.10 is 3.08, where the tick is 0.05
    send: buy 2 @ 4.00
    expect: [accepted, fill 1 @ 2.98, restated ATR_POSTED @ 3.05]
---
name: A root's own table wins, and a threshold is always a tick beyond the reference
rule: "SR-NASDAQ-2011-105: ranges may be set by class; the least step is ours"
tags: [range, nom]
steps:
  - settings:
      overrides:
        XYZ: [{from: 0.00, amount: 0.02}]
  - resting: sell 1 @ 4.00
  - send: buy 2 @ 5.00
    expect: [accepted, fill 1 @ 4.00, restated ATR_POSTED @ 4.05]
---
name: A sell's threshold stops at the lowest tick
rule: "The range: never under the lowest tick (ours)"
tags: [range, nom]
steps:
  - resting: [buy 1 @ 0.03, buy 1 @ 0.01, sell 1 @ 0.09]
  - send: sell 5 @ market
    expect: [accepted, fill 1 @ 0.03, fill 1 @ 0.01]
    quote: none x 3 @ 0.01
---
name: With no reference there is no threshold
rule: "The range: no reference (ours)"
tags: [range, nom]
steps:
  - send: buy 5 @ 45.00
    expect: accepted
    quote: 5 @ 45.00 x none
---
name: An order whose limit is its threshold rests, and is not posted
rule: "SR-NASDAQ-2011-105: only an order priced beyond its threshold is posted"
tags: [range, nom]
steps:
  - resting: [sell 2 @ 1.40, sell 2 @ 1.60]
  - send: buy 5 @ 1.45
    expect: [accepted, fill 2 @ 1.40]
    quote: 3 @ 1.45 x 2 @ 1.60
---
name: A market order is held to its range
rule: "SR-NASDAQ-2011-105: the range applies to market orders"
tags: [range, nom]
steps:
  - resting: [buy 1 @ 1.30, sell 2 @ 1.40, sell 9 @ 2.50]
  - send: buy 5 @ market
    expect: [accepted, fill 2 @ 1.40, restated ATR_POSTED @ 1.45]
---
name: An immediate order stops at its threshold under nom
rule: "SR-NASDAQ-2011-105: the range applies to IOC and all-or-none orders"
tags: [range, nom]
steps:
  - resting: [sell 2 @ 1.40, sell 9 @ 1.46]
  - {send: buy 5 @ 1.70 AON, expect: [accepted, cancelled NOT_FILLED]}
  - {send: buy 5 @ 1.70 IOC, expect: [accepted, fill 2 @ 1.40, cancelled NOT_FILLED]}
---
name: A resting order that is replaced takes its reference as a new order would
rule: "SR-NASDAQ-2011-105: the reference price on a replace"
tags: [range, changes, nom]
steps:
  - {send: B1 buy 5 @ 1.20, expect: accepted}
  - note: no offer, so no threshold
    send: R1 replace B1 with 5 @ 1.60
    expect: replaced @ 1.60
    bids: 5 @ 1.60
  - away: AWAY1 none x 1 @ 1.10
  - send: replace R1 with 5 @ 1.90
    expect: [replaced, restated ATR_POSTED @ 1.15, fill 1 @ 1.10 on AWAY1]
---
name: A posted order that is replaced takes its reference from its posted price, with no offer
rule: "SR-NASDAQ-2011-105: the reference price on a replace"
tags: [range, changes, posting, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: B1 buy 5 @ 1.90, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - {send: replace B1 with 5 @ 1.80, expect: [replaced, restated ATR_POSTED @ 1.50]}
---
name: A posted order that is replaced takes its reference from a higher NBO
rule: "SR-NASDAQ-2011-105: the reference price on a replace"
tags: [range, changes, posting, nom]
steps:
  - resting: [sell 1 @ 1.40, sell 1 @ 1.62]
  - {send: B1 buy 5 @ 1.90, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - send: replace B1 with 5 @ 1.80
    expect: [replaced, fill 1 @ 1.62, restated ATR_POSTED @ 1.67]
