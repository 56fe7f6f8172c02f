name: A market maker's new quote takes the place of its last
rule: "Quotes: one for each firm and series (ours)"
tags: [quotes]
steps:
  - {send: Q1 quote 5 @ 1.30 x 6 @ 1.40, expect: Q1 quote accepted}
  - send: Q2 quote 7 @ 1.41 x 8 @ 1.50
    expect: Q2 quote accepted
    quote: 7 @ 1.41 x 8 @ 1.50
    trades: nothing
  - {send: cancel quotes, expect: quotes cancelled, quote: none x none}
---
name: A quote whose bid is not below its offer is rejected, and the last one stands
rule: "Quotes: CROSSED_QUOTE (ours)"
tags: [quotes]
steps:
  - {send: quote 5 @ 1.30 x 6 @ 1.40, expect: quote accepted}
  - send: quote 5 @ 1.35 x 6 @ 1.35
    expect: quote rejected CROSSED_QUOTE
    quote: 5 @ 1.30 x 6 @ 1.40
---
name: A quote is held to the range like an order
rule: "SR-NASDAQ-2011-105: the range applies to quotes"
tags: [quotes, range, nom]
steps:
  - resting: sell 2 @ 1.40
  - send: Q1 quote 5 @ 1.60 x 6 @ 1.80
    expect: [quote accepted, Q1 fill 2 @ 1.40, Q1 restated ATR_POSTED @ 1.45]
    quote: 3 @ 1.45 x 6 @ 1.80, offer not firm
---
name: A quote never routes
rule: "Quotes: each side is a DNR Day order (ours)"
tags: [quotes, routing]
steps:
  - away: AWAY1 none x 5 @ 1.40
  - send: quote 5 @ 1.42 x 6 @ 1.80
    expect: [quote accepted, restated REPRICED @ 1.39]
    routed: nothing
---
name: A mass quote covers several series
rule: "Quotes: MassQuote"
tags: [quotes]
steps:
  - send: >-
      35=i|117=M1|296=1|302=1|311=XYZ|304=2|295=2|
      299=1|55=XYZ270115C00050000|132=1.30|133=1.40|134=5|135=6|
      299=2|55=XYZ270115P00050000|132=0.70|133=0.80|134=7|135=8
    expect: M1 quote accepted
    quote: 5 @ 1.30 x 6 @ 1.40
  - series: XYZ270115P00050000
    quote: 7 @ 0.70 x 8 @ 0.80
---
name: A halt takes only cancels, until the root resumes
rule: "Halt: new orders, quotes and replaces are refused (ours)"
tags: [day]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - halt: XYZ
    alerts: halt
    quote: 5 @ 1.30 x none, halted
  - {send: buy 1 @ 1.30, expect: rejected HALTED}
  - {send: quote 1 @ 1.20 x 1 @ 1.40, expect: quote rejected HALTED}
  - {send: replace B1 with 4 @ 1.30, expect: refused HALTED}
  - {send: cancel B1, expect: cancelled}
  - {resume: XYZ, quote: none x none}
  - {send: buy 1 @ 1.30, expect: accepted}
---
name: A halt cancels a posted order
rule: "Halt: posted orders are cancelled (ours)"
tags: [day, posting, nom]
steps:
  - resting: sell 1 @ 1.40
  - {send: buy 5 @ 1.90, expect: [accepted, fill 1 @ 1.40, restated ATR_POSTED @ 1.45]}
  - {halt: XYZ, expect: cancelled HALTED}
---
name: A halt cancels an order in its Flash auction
rule: "Halt: held orders are cancelled (ours)"
tags: [day, flash, ise]
steps:
  - settings: {profile: ise}
  - away: AWAY1 none x 5 @ 1.40
  - {send: buy 5 @ 1.40, expect: accepted}
  - {halt: XYZ, expect: cancelled HALTED}
---
name: Nothing routes during a halt
rule: "Halt: routing stops (ours)"
tags: [day, routing, nom]
steps:
  - {send: buy 5 @ 1.40 SRCH, expect: accepted}
  - halt: XYZ
  - {away: AWAY1 none x 5 @ 1.40, routed: nothing}
  - {resume: XYZ, expect: fill 5 @ 1.40 on AWAY1}
---
name: The end of the day expires Day orders and quotes, and keeps GTC orders
rule: "End of the day (ours)"
tags: [day]
steps:
  - {send: D1 buy 5 @ 1.30, expect: accepted}
  - {send: G1 buy 6 @ 1.20 GTC, expect: accepted}
  - {send: Q1 quote none x 7 @ 1.50, expect: quote accepted}
  - end_of_day: yes
    expect: [D1 expired END_OF_DAY, Q1 expired END_OF_DAY]
    quote: 6 @ 1.20 x none
  - note: yesterday's ClOrdID is free again
    send: D1 buy 1 @ 1.10
    expect: accepted
---
name: A change of settings is announced at once, and applies the next day
rule: "SR-NASDAQ-2011-080, 2011-105, 2013-145: changes are announced in advance"
tags: [day]
steps:
  - away: AWAY1 9 @ 1.00 x 9 @ 1.40
  - stage: {max_spread: 0.25}
    alerts: settings_staged
    wire: received 35=B Text="*max_spread*0.25*"
  - {send: buy 1 @ market, expect: [accepted, fill 1 @ 1.40 on AWAY1]}
  - {end_of_day: yes, alerts: [settings_applied, end_of_day]}
  - {send: buy 1 @ market, expect: rejected SPREAD_TOO_WIDE}
---
name: Quantity that returns during a halt is cancelled if it cannot simply rest
rule: "Halt: returned quantity neither trades nor posts (ours)"
tags: [day, routing, nom]
steps:
  - away: [AWAY1 hold, AWAY1 none x 5 @ 1.40]
  - {send: buy 5 @ 1.90, expect: accepted}
  - halt: XYZ
  - {away: AWAY1 reject, expect: cancelled HALTED}
---
name: A halt cancels market makers' quotes
rule: "Halt: quotes are cancelled (ours)"
tags: [day, quotes]
steps:
  - {send: Q1 quote 2 @ 1.20 x 3 @ 1.40, expect: quote accepted}
  - halt: XYZ
    expect: [Q1 cancelled HALTED Side=1, Q1 cancelled HALTED Side=2]
  - {resume: XYZ, quote: none x none}
---
name: After a halt, an order that an away offer crosses enters again, with a new range
rule: "Halt: resuming puts up no locked or crossed price (ours)"
tags: [day, routing, nom]
steps:
  - {send: B1 buy 5 @ 1.40, expect: accepted}
  - halt: XYZ
  - away: AWAY1 none x 2 @ 1.24
  - resume: XYZ
    expect: [B1 restated ATR_POSTED @ 1.29, B1 fill 2 @ 1.24 on AWAY1]
    bids: 3 @ 1.29
