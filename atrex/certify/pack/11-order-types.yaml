# Good till date, stops, minimum quantity, reserve and post only; the optional protections.

name: An order expires at its ExpireTime
rule: "Atrex: good till date"
tags: [order-types]
steps:
  - send: B1 buy 5 @ 1.30 GTD 2 s
    expect: accepted TimeInForce=6 ExpireTime=*
  - {advance: 1999 ms, expect: nothing}
  - advance: 1 ms
    expect: B1 expired EXPIRED LeavesQty=0
    quote: none x none
---
name: The end of the day expires an order of that date, and keeps a later one
rule: "Atrex: good till date"
tags: [order-types]
steps:
  - {send: B1 buy 5 @ 1.30 GTD today, expect: accepted}
  - {send: B2 buy 3 @ 1.25 GTD 3 days, expect: accepted}
  - {send: B3 replace B2 with 2 @ 1.25, expect: replaced ExpireDate=*}
  - end_of_day: yes
    expect: B1 expired EXPIRED
    bids: 2 @ 1.25
  - {send: buy 1 @ 1.20 GTD yesterday, expect: rejected EXPIRED}
---
name: A trade elects a stop, which is then held by its range
rule: "Atrex: stop orders"
tags: [order-types]
steps:
  - resting: [buy 1 @ 1.30, sell 1 @ 1.40, sell 2 @ 1.42, sell 9 @ 1.90]
  - send: STOP buy 5 at market stop 1.40
    expect: accepted OrdType=3 StopPx=1.40
    quote: 1 @ 1.30 x 1 @ 1.40
  - send: B1 buy 1 @ 1.40
    expect:
      - accepted
      - fill 1 @ 1.40
      - STOP restated ELECTED
      - STOP fill 2 @ 1.42
      - STOP restated ATR_POSTED @ 1.47
    quote: 3 @ 1.47 x 9 @ 1.90, offer not firm
---
name: A stop-limit is replaced, and elected by our best offer
rule: "Atrex: stop orders"
tags: [order-types]
steps:
  - resting: sell 1 @ 1.40
  - {send: S1 sell 5 @ 1.25 stop 1.30, expect: accepted OrdType=4}
  - send: S2 replace S1 with 4 @ 1.25
    expect: replaced StopPx=1.30
    offers: 1 @ 1.40
  - send: S3 replace S2 with 4 @ 1.25 stop 1.40
    expect: [replaced StopPx=1.40, restated ELECTED @ 1.25]
    offers: [4 @ 1.25, 1 @ 1.40]
---
name: A minimum quantity trades at once, or the order is canceled whole
rule: "Atrex: minimum quantity"
tags: [order-types]
steps:
  - resting: sell 4 @ 1.40
  - send: buy 9 @ 1.40 minimum 5
    expect: [accepted MinQty=5, cancelled NOT_FILLED CumQty=0]
  - send: buy 9 @ 1.40 minimum 4
    expect: [accepted, fill 4 @ 1.40]
    quote: 5 @ 1.40 x none
---
name: A reserve order shows part, and refills at the back of the queue
rule: "Atrex: reserve orders"
tags: [order-types]
firms: [CERT, CERT2]
steps:
  - send: R buy 12 @ 1.40 show 5
    expect: accepted MaxFloor=5
    quote: 5 @ 1.40 x none
  - {send: B1 buy 2 @ 1.40, expect: accepted}
  - send: sell 9 @ 1.40
    firm: CERT2
    expect:
      CERT2: [accepted, fill 5 @ 1.40, fill 2 @ 1.40, fill 2 @ 1.40]
      CERT: [R fill 5 @ 1.40, B1 fill 2 @ 1.40, R fill 2 @ 1.40 LeavesQty=5]
    quote: 3 @ 1.40 x none
---
name: A post-only order rests, and neither trades nor routes
rule: "Atrex: post only"
tags: [order-types]
steps:
  - away: AWAY1 none x 9 @ 1.40
  - send: buy 5 @ 1.40 post-only
    expect: [accepted, cancelled WOULD_TRADE]
    routed: nothing
  - send: buy 5 @ 1.39 post-only
    expect: accepted
    quote: 5 @ 1.39 x none
---
name: Terms that make no sense together are rejected
rule: "Atrex: order validation"
tags: [order-types]
steps:
  - {send: buy 9 @ 1.30 show 2 IOC, expect: rejected UNSUPPORTED Text=*IOC}
  - {send: buy 9 at market post-only, expect: rejected UNSUPPORTED Text=*market*}
  - {send: buy 9 @ 1.30 stop 1.25 ISO, expect: rejected UNSUPPORTED Text=*ISO*}
  - {send: buy 9 @ 1.30 minimum 10, expect: rejected BAD_QUANTITY}
---
name: Self-trade prevention with $option
rule: "Atrex: self-trade prevention"
tags: [protections]
examples:
  - {option: cancel_resting, first: S1, quote: 5 @ 1.40 x none}
  - {option: cancel_incoming, first: B1, quote: none x 3 @ 1.40}
steps:
  - options: {self_trade: $option}
  - {send: S1 sell 3 @ 1.40, expect: accepted}
  - send: B1 buy 5 @ 1.40
    expect: [accepted, $first cancelled SELF_TRADE]
    trades: nothing
    quote: $quote
---
name: Self-trade prevention cancels a quote and the order that meets it
rule: "Atrex: self-trade prevention"
tags: [protections]
steps:
  - options: {self_trade: cancel_both}
  - {send: B1 buy 3 @ 1.40, expect: accepted}
  - send: Q1 quote none x 5 @ 1.40
    expect: [quote accepted, B1 cancelled SELF_TRADE, Q1 cancelled SELF_TRADE]
    quote: none x none
---
name: Order price protection rejects a limit far through the NBO
rule: "Atrex: order price protection"
tags: [protections]
steps:
  - settings: {price_protection: yes}
  - resting: sell 9 @ 1.40
  - {send: buy 1 @ 2.11, expect: rejected PRICE_PROTECTION}
  - {send: buy 1 @ 2.10, expect: [accepted, fill 1 @ 1.40]}
---
name: A series past its expiry trades until expire_series is on
rule: "Atrex: series that expire"
tags: [protections]
series: XYZ200117C00050000
steps:
  - {send: B1 buy 5 @ 1.30 GTC, expect: accepted}
  - settings: {expire_series: yes}
  - {send: buy 5 @ 1.30, expect: rejected EXPIRED_SERIES}
  - {send: quote 5 @ 1.30 x none, expect: quote rejected EXPIRED_SERIES}
  - {end_of_day: yes, expect: B1 expired EXPIRED_SERIES}
---
name: Under pro rata, a customer goes first and the others share by size
rule: "Atrex: pro-rata allocation"
tags: [allocation]
firms: [CERT, CERT2]
steps:
  - settings: {profile: ise, allocation: pro_rata}
  - {send: SMALL sell 20 @ 1.40 non-customer, expect: accepted}
  - {send: LARGE sell 50 @ 1.40 non-customer, expect: accepted}
  - {send: MM quote none x 30 @ 1.40, expect: quote accepted}
  - {send: CUSTOMER sell 3 @ 1.40, expect: accepted}
  - send: buy 18 @ 1.40
    firm: CERT2
    expect:
      CERT2: [accepted, fill 3 @ 1.40, fill 8 @ 1.40, fill 5 @ 1.40, fill 2 @ 1.40]
      CERT: [CUSTOMER fill 3 @ 1.40, LARGE fill 8 @ 1.40, MM fill 5 @ 1.40, SMALL fill 2 @ 1.40]
