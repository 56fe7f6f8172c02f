name: A market $side is taken at exactly the widest spread
rule: "SR-NASDAQ-2011-080: only a spread greater than the threshold rejects"
tags: [spread]
examples:
  - {side: buy, price: 7.15}
  - {side: sell, price: 2.15}
steps:
  - resting: [buy 3 @ 2.15, sell 3 @ 7.15]
  - send: $side 3 @ market
    expect: [accepted, fill 3 @ $price]
---
name: A market $side is rejected a cent beyond it, under $profile
rule: "SR-NASDAQ-2011-080: market order spread protection"
tags: [spread, $profile]
examples:
  - {side: buy, profile: nom}
  - {side: sell, profile: ise}
steps:
  - settings: {profile: $profile}
  - resting: [buy 3 @ 2.14, sell 3 @ 7.15]
  - send: $side 3 @ market
    expect: rejected Text="SPREAD_TOO_WIDE:*2.14 x 7.15*5.00"
    quote: 3 @ 2.14 x 3 @ 7.15
---
name: The spread is the national one, not our own
rule: "SR-NASDAQ-2011-080: the NBBO is what is measured"
tags: [spread]
steps:
  - resting: [buy 3 @ 0.50, sell 3 @ 7.15]
  - away: AWAY2 5 @ 6.90 x none
    nbbo: 6.90 x 7.15
  - {send: buy 1 @ market, expect: [accepted, fill 1 @ 7.15]}
---
name: A limit order is not checked for the spread
rule: "SR-NASDAQ-2011-080: only market orders are protected"
tags: [spread]
steps:
  - resting: [buy 3 @ 0.50, sell 3 @ 31.00]
  - {send: buy 3 @ 31.00, expect: [accepted, fill 3 @ 31.00]}
---
name: With no offer, every market order is rejected
rule: "Spread protection: no offer is always too wide (ours)"
tags: [spread]
steps:
  - resting: buy 3 @ 0.50
  - {send: sell 1 @ market, expect: rejected SPREAD_TOO_WIDE}
  - {send: buy 1 @ market, expect: rejected SPREAD_TOO_WIDE}
---
name: With no bid, a market sell rests at the lowest tick
rule: "Spread protection: no bid counts as 0.00 (ours)"
tags: [spread]
series: NPN270115P00020000
steps:
  - away: AWAY1 none x 5 @ 0.20
  - send: sell 6 @ market
    expect: accepted
    quote: none x 6 @ 0.05
---
name: One spread setting covers every series and firm
rule: "SR-NASDAQ-2011-080: one value, and nobody opts out"
tags: [spread]
firms: [CERT, CERT2]
steps:
  - settings: {max_spread: 0.30}
  - resting: [buy 3 @ 1.00, sell 3 @ 1.31]
  - resting: [buy 3 @ 20.00, sell 3 @ 20.31]
    series: SPY270115C00500000
  - {send: buy 1 @ market, expect: rejected SPREAD_TOO_WIDE}
  - send: sell 1 @ market non-customer
    firm: CERT2
    series: SPY270115C00500000
    expect: rejected SPREAD_TOO_WIDE
