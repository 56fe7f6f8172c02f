name: A TestRequest is answered with its id
rule: "FIX: TestRequest and Heartbeat"
tags: [session]
steps:
  - send: 35=1|112=ARE-YOU-THERE
    wire: received 35=0 TestReqID=ARE-YOU-THERE
---
name: A malformed message gets a Reject that names the tag, and the session goes on
rule: "FIX: session-level Reject"
tags: [session]
steps:
  - {send: buy 5 @ 1.30 OrderQty=, expect: 35=3 RefTagID=38 SessionRejectReason=1}
  - {send: buy 5 @ 1.30 Price=cheap, expect: 35=3 RefTagID=44 SessionRejectReason=6}
  - {send: buy 5 @ 1.30, expect: accepted}
---
name: An unsupported message type gets a BusinessMessageReject
rule: "FIX: BusinessMessageReject"
tags: [session]
steps:
  - {send: 35=K|66=LIST1|60=$now, expect: 35=j RefMsgType=K BusinessRejectReason=3}
---
name: Tags that the exchange does not use are ignored
rule: "FIX: unknown tags and groups are ignored"
tags: [session]
steps:
  - {send: buy 5 @ 1.30 78=2 79=ONE 80=2 79=TWO 80=3 7777=ours, expect: accepted 7777=}
---
name: A gap in the exchange's numbers is filled on request
rule: "FIX recovery: numbers that carried nothing are gap-filled"
tags: [recovery]
steps:
  - fault: {skip: 3}
    wire: [sent 35=2 BeginSeqNo->gap, received 35=4 GapFillFlag=Y MsgSeqNum=$gap]
  - {send: buy 5 @ 1.30, expect: accepted}
---
name: The exchange asks for what is missing from a client's numbers
rule: "FIX recovery: a gap draws a ResendRequest"
tags: [recovery]
steps:
  - session: skip 4
    wire: [received 35=2 BeginSeqNo->gap, sent 35=4 GapFillFlag=Y MsgSeqNum=$gap]
  - {send: buy 5 @ 1.30, expect: accepted}
---
name: A report that arrives garbled is sent again
rule: "FIX recovery: reports are stored, and resent with PossDupFlag"
tags: [recovery]
steps:
  - fault: {corrupt_checksums: 1}
  - send: buy 5 @ 1.30
    expect: accepted PossDupFlag=Y OrigSendingTime=*
    wire: sent 35=2
---
name: A report sent again keeps its ExecID
rule: "FIX recovery: PossDupFlag keeps the number, and PossResend takes a new one"
tags: [recovery]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted ExecID->execution MsgSeqNum->number}
  - note: the client's engine drops it
    fault: {duplicate: yes}
    wire: received B1 accepted PossDupFlag=Y MsgSeqNum=$number ExecID=$execution
  - fault: {resend: yes}
    expect: B1 accepted PossResend=Y ExecID=$execution
---
name: An order sent again with PossResend is not entered twice
rule: "ClOrdID: a repeat marked PossResend gets a status report (ours)"
tags: [recovery]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - send: B1 buy 5 @ 1.30 PossResend=Y
    expect: status OrdStatus=0
    bids: 5 @ 1.30
---
name: An order resent to fill a gap is not entered twice
rule: "ClOrdID: a repeat marked PossDup is ignored (ours)"
tags: [recovery]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - fault: {next_in: 2}
    wire: [received 35=2 BeginSeqNo=2, sent 35=D ClOrdID=B1 PossDupFlag=Y]
    bids: 5 @ 1.30
---
name: A fill made while the firm was away is recovered after $leaving
rule: "FIX recovery: sequence numbers and reports outlive the connection"
tags: [recovery]
firms: [CERT, CERT2]
examples:
  - {leaving: a logout, verb: logout}
  - {leaving: a dropped line, verb: drop}
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - session: $verb
  - {send: sell 2 @ 1.30, firm: CERT2, expect: [accepted, fill 2 @ 1.30]}
  - session: logon
    expect: B1 fill 2 @ 1.30 PossDupFlag=Y
---
name: Orders stay when the exchange drops the line
rule: "FIX recovery: a disconnection cancels nothing by default"
tags: [recovery]
steps:
  - {send: B1 buy 5 @ 1.30, expect: accepted}
  - {fault: {disconnect: yes}, bids: 5 @ 1.30}
  - session: logon
  - {send: cancel B1, expect: cancelled}
---
name: A firm may choose cancel on disconnect
rule: "Cancel on disconnect: GTC orders too (ours)"
tags: [recovery]
steps:
  - options: {cancel_on_disconnect: yes}
  - {send: B1 buy 5 @ 1.30 GTC, expect: accepted}
  - {session: drop, quote: none x none}
  - {session: logon, expect: B1 cancelled DISCONNECTED}
---
name: A Logon with too low a number is refused, and ResetSeqNumFlag starts again from 1
rule: "FIX recovery: sequence numbers persist until they are reset"
tags: [recovery]
steps:
  - session: logout
  - fault: {next_in: 5000}
  - {session: logon, expect: 35=5 Text="*too low*"}
  - session: logon reset
    wire: received 35=A MsgSeqNum=1 ResetSeqNumFlag=Y
  - {send: buy 5 @ 1.30, expect: accepted}
---
name: Delayed reports keep their order
rule: "FIX: messages arrive in sequence"
tags: [recovery]
steps:
  - resting: sell 2 @ 1.30
  - fault: {delay_ms: 30}
  - {send: buy 5 @ 1.30 IOC, expect: [accepted, fill 2 @ 1.30, cancelled NOT_FILLED]}
