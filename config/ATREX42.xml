<?xml version="1.0" encoding="UTF-8"?>
<!--
  Atrex's dialect of FIX 4.2, as a QuickFIX data dictionary: every message that the exchange takes
  or sends, with the tags that it reads or writes. docs/fix.md says what they mean.
  The standard's common tags are listed too, whether the exchange passes over them or rejects the
  order, because some engines silently leave out a tag that their dictionary lacks.
  A series is echoed in the tags that the client used, so either version's are listed. A rejection
  echoes the Side or MassCancelRequestType that was refused, so those list more than is supported.
-->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="SenderLocationID" required="N"/>
    <field name="TargetLocationID" required="N"/>
    <field name="OnBehalfOfCompID" required="N"/>
    <field name="OnBehalfOfSubID" required="N"/>
    <field name="OnBehalfOfLocationID" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="DeliverToSubID" required="N"/>
    <field name="DeliverToLocationID" required="N"/>
    <field name="MessageEncoding" required="N"/>
    <field name="LastMsgSeqNumProcessed" required="N"/>
  </header>
  <messages>
    <!-- Session -->
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="NextExpectedMsgSeqNum" required="N"/>
      <field name="Username" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <!-- From a firm -->
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <field name="QuoteID" required="N"/>
      <field name="ClientID" required="N"/>
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N"/>
        <field name="AllocShares" required="N"/>
      </group>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
      </group>
      <field name="Rule80A" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="CashOrderQty" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="DiscretionInst" required="N"/>
      <field name="DiscretionOffset" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="CoveredOrUncovered" required="N"/>
      <field name="SolicitedFlag" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="MaxShow" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="EffectiveTime" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ComplianceID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="Account" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ComplianceID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <field name="ClientID" required="N"/>
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N"/>
        <field name="AllocShares" required="N"/>
      </group>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
      </group>
      <field name="Rule80A" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="CashOrderQty" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="DiscretionInst" required="N"/>
      <field name="DiscretionOffset" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="CoveredOrUncovered" required="N"/>
      <field name="SolicitedFlag" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="MaxShow" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="EffectiveTime" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ComplianceID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y"/>
        <field name="LegSymbolSfx" required="N"/>
        <field name="LegSecurityID" required="N"/>
        <field name="LegSecurityIDSource" required="N"/>
        <field name="LegProduct" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegSecurityType" required="N"/>
        <field name="LegMaturityMonthYear" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegOptAttribute" required="N"/>
        <field name="LegContractMultiplier" required="N"/>
        <field name="LegSecurityExchange" required="N"/>
        <field name="LegSecurityDesc" required="N"/>
        <field name="LegRatioQty" required="Y"/>
        <field name="LegSide" required="Y"/>
        <field name="LegCurrency" required="N"/>
        <field name="LegPutOrCall" required="N"/>
        <field name="LegQty" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegCoveredOrUncovered" required="N"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPrice" required="N"/>
        <field name="LegOrderQty" required="N"/>
      </group>
      <field name="TransactTime" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <field name="QuoteID" required="N"/>
      <field name="ClientID" required="N"/>
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N"/>
        <field name="AllocShares" required="N"/>
      </group>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
      </group>
      <field name="Rule80A" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="CashOrderQty" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="DiscretionInst" required="N"/>
      <field name="DiscretionOffset" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="CoveredOrUncovered" required="N"/>
      <field name="SolicitedFlag" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="MaxShow" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="EffectiveTime" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ComplianceID" required="N"/>
      <field name="Text" required="N"/>
      <field name="MultiLegRptTypeReq" required="N"/>
    </message>
    <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <group name="NoLegs" required="Y">
        <field name="LegSymbol" required="Y"/>
        <field name="LegSymbolSfx" required="N"/>
        <field name="LegSecurityID" required="N"/>
        <field name="LegSecurityIDSource" required="N"/>
        <field name="LegProduct" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegSecurityType" required="N"/>
        <field name="LegMaturityMonthYear" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegOptAttribute" required="N"/>
        <field name="LegContractMultiplier" required="N"/>
        <field name="LegSecurityExchange" required="N"/>
        <field name="LegSecurityDesc" required="N"/>
        <field name="LegRatioQty" required="Y"/>
        <field name="LegSide" required="Y"/>
        <field name="LegCurrency" required="N"/>
        <field name="LegPutOrCall" required="N"/>
        <field name="LegQty" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegCoveredOrUncovered" required="N"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPrice" required="N"/>
        <field name="LegOrderQty" required="N"/>
      </group>
      <field name="TransactTime" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <field name="ClientID" required="N"/>
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N"/>
        <field name="AllocShares" required="N"/>
      </group>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
      </group>
      <field name="Rule80A" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="CashOrderQty" required="N"/>
      <field name="PegDifference" required="N"/>
      <field name="DiscretionInst" required="N"/>
      <field name="DiscretionOffset" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="CoveredOrUncovered" required="N"/>
      <field name="SolicitedFlag" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="MaxShow" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="EffectiveTime" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ComplianceID" required="N"/>
      <field name="Text" required="N"/>
      <field name="MultiLegRptTypeReq" required="N"/>
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <field name="ClientID" required="N"/>
      <field name="Account" required="N"/>
      <field name="ExecBroker" required="N"/>
    </message>
    <message name="Quote" msgtype="S" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="BidPx" required="N"/>
      <field name="OfferPx" required="N"/>
      <field name="BidSize" required="N"/>
      <field name="OfferSize" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="ValidUntilTime" required="N"/>
      <field name="QuoteReqID" required="N"/>
    </message>
    <message name="MassQuote" msgtype="i" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="DefBidSize" required="N"/>
      <field name="DefOfferSize" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <group name="NoQuoteSets" required="Y">
        <field name="QuoteSetID" required="Y"/>
        <field name="UnderlyingSymbol" required="N"/>
        <field name="TotQuoteEntries" required="N"/>
        <group name="NoQuoteEntries" required="Y">
          <field name="QuoteEntryID" required="Y"/>
          <field name="Symbol" required="N"/>
          <field name="SymbolSfx" required="N"/>
          <field name="SecurityID" required="N"/>
          <field name="IDSource" required="N"/>
          <field name="CFICode" required="N"/>
          <field name="SecurityType" required="N"/>
          <field name="MaturityMonthYear" required="N"/>
          <field name="MaturityDay" required="N"/>
          <field name="MaturityDate" required="N"/>
          <field name="PutOrCall" required="N"/>
          <field name="StrikePrice" required="N"/>
          <field name="OptAttribute" required="N"/>
          <field name="ContractMultiplier" required="N"/>
          <field name="SecurityExchange" required="N"/>
          <field name="SecurityDesc" required="N"/>
          <field name="BidPx" required="N"/>
          <field name="OfferPx" required="N"/>
          <field name="BidSize" required="N"/>
          <field name="OfferSize" required="N"/>
        </group>
      </group>
      <field name="QuoteReqID" required="N"/>
    </message>
    <message name="QuoteCancel" msgtype="Z" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteCancelType" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <group name="NoQuoteEntries" required="N">
        <field name="Symbol" required="Y"/>
        <field name="SymbolSfx" required="N"/>
        <field name="SecurityID" required="N"/>
        <field name="IDSource" required="N"/>
        <field name="CFICode" required="N"/>
        <field name="SecurityType" required="N"/>
        <field name="MaturityMonthYear" required="N"/>
        <field name="MaturityDay" required="N"/>
        <field name="MaturityDate" required="N"/>
        <field name="PutOrCall" required="N"/>
        <field name="StrikePrice" required="N"/>
        <field name="OptAttribute" required="N"/>
        <field name="ContractMultiplier" required="N"/>
        <field name="SecurityExchange" required="N"/>
        <field name="SecurityDesc" required="N"/>
        <field name="UnderlyingSymbol" required="N"/>
      </group>
      <field name="QuoteReqID" required="N"/>
    </message>
    <message name="MarketDataRequest" msgtype="V" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="SubscriptionRequestType" required="Y"/>
      <field name="MarketDepth" required="N"/>
      <field name="MDUpdateType" required="N"/>
      <group name="NoMDEntryTypes" required="N">
        <field name="MDEntryType" required="Y"/>
      </group>
      <group name="NoRelatedSym" required="N">
        <field name="Symbol" required="Y"/>
        <field name="SymbolSfx" required="N"/>
        <field name="SecurityID" required="N"/>
        <field name="IDSource" required="N"/>
        <field name="CFICode" required="N"/>
        <field name="SecurityType" required="N"/>
        <field name="MaturityMonthYear" required="N"/>
        <field name="MaturityDay" required="N"/>
        <field name="MaturityDate" required="N"/>
        <field name="PutOrCall" required="N"/>
        <field name="StrikePrice" required="N"/>
        <field name="OptAttribute" required="N"/>
        <field name="ContractMultiplier" required="N"/>
        <field name="SecurityExchange" required="N"/>
        <field name="SecurityDesc" required="N"/>
      </group>
      <field name="AggregatedBook" required="N"/>
    </message>
    <!-- From the exchange -->
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecRefID" required="N"/>
      <field name="ExecTransType" required="Y"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="OrdRejReason" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="Account" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="LastShares" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LastMkt" required="N"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="Text" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="Y"/>
      <field name="Text" required="N"/>
    </message>
    <message name="QuoteAcknowledgement" msgtype="b" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteAckStatus" required="Y"/>
      <field name="QuoteRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <group name="NoQuoteSets" required="N">
        <field name="QuoteSetID" required="Y"/>
        <group name="NoQuoteEntries" required="N">
          <field name="QuoteEntryID" required="Y"/>
          <field name="QuoteEntryRejectReason" required="N"/>
        </group>
      </group>
    </message>
    <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryPx" required="Y"/>
        <field name="MDEntrySize" required="Y"/>
        <field name="MDEntryDate" required="N"/>
        <field name="MDEntryTime" required="N"/>
        <field name="QuoteCondition" required="N"/>
      </group>
    </message>
    <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="MDReqRejReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="QuoteRequest" msgtype="R" msgcat="app">
      <field name="QuoteReqID" required="Y"/>
      <group name="NoRelatedSym" required="Y">
        <field name="Symbol" required="Y"/>
        <field name="CFICode" required="N"/>
        <field name="SecurityType" required="N"/>
        <field name="MaturityMonthYear" required="N"/>
        <field name="MaturityDay" required="N"/>
        <field name="MaturityDate" required="N"/>
        <field name="PutOrCall" required="N"/>
        <field name="StrikePrice" required="N"/>
        <field name="Side" required="Y"/>
        <field name="OrderQty" required="Y"/>
      </group>
    </message>
    <message name="SecurityStatus" msgtype="f" msgcat="app">
      <field name="Symbol" required="Y"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="UnsolicitedIndicator" required="Y"/>
      <field name="SecurityTradingStatus" required="Y"/>
      <field name="SecurityStatusReqID" required="N"/>
    </message>
    <message name="News" msgtype="B" msgcat="app">
      <field name="OrigTime" required="Y"/>
      <field name="Headline" required="Y"/>
      <group name="LinesOfText" required="Y">
        <field name="Text" required="Y"/>
      </group>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="Text" required="N"/>
    </message>
    <!-- Requests for reference data, status and trades, and their answers -->
    <message name="SecurityDefinitionRequest" msgtype="c" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityRequestType" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Currency" required="N"/>
      <field name="Text" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <group name="NoRelatedSym" required="N">
        <field name="UnderlyingSymbol" required="N"/>
      </group>
    </message>
    <message name="SecurityDefinition" msgtype="d" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityResponseType" required="Y"/>
      <field name="TotalNumSecurities" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SecurityStatusRequest" msgtype="e" msgcat="app">
      <field name="SecurityStatusReqID" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Currency" required="N"/>
      <field name="SubscriptionRequestType" required="Y"/>
      <field name="TradingSessionID" required="N"/>
    </message>
    <message name="TradingSessionStatusRequest" msgtype="g" msgcat="app">
      <field name="TradSesReqID" required="Y"/>
      <field name="TradingSessionID" required="N"/>
      <field name="TradSesMethod" required="N"/>
      <field name="TradSesMode" required="N"/>
      <field name="SubscriptionRequestType" required="Y"/>
    </message>
    <message name="TradingSessionStatus" msgtype="h" msgcat="app">
      <field name="TradSesReqID" required="Y"/>
      <field name="TradingSessionID" required="Y"/>
      <field name="TradSesMethod" required="N"/>
      <field name="TradSesMode" required="N"/>
      <field name="UnsolicitedIndicator" required="N"/>
      <field name="TradSesStatus" required="Y"/>
      <field name="TradSesEndTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDUpdateAction" required="Y"/>
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryID" required="N"/>
        <field name="Symbol" required="Y"/>
        <field name="SymbolSfx" required="N"/>
        <field name="SecurityID" required="N"/>
        <field name="IDSource" required="N"/>
        <field name="CFICode" required="N"/>
        <field name="SecurityType" required="N"/>
        <field name="MaturityMonthYear" required="N"/>
        <field name="MaturityDay" required="N"/>
        <field name="MaturityDate" required="N"/>
        <field name="PutOrCall" required="N"/>
        <field name="StrikePrice" required="N"/>
        <field name="OptAttribute" required="N"/>
        <field name="ContractMultiplier" required="N"/>
        <field name="SecurityExchange" required="N"/>
        <field name="SecurityDesc" required="N"/>
        <field name="MDEntryPx" required="Y"/>
        <field name="MDEntrySize" required="Y"/>
        <field name="MDEntryDate" required="N"/>
        <field name="MDEntryTime" required="N"/>
        <field name="QuoteCondition" required="N"/>
      </group>
    </message>
    <message name="DontKnowTrade" msgtype="Q" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="DKReason" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="IDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="LastShares" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="Text" required="N"/>
    </message>
  </messages>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <components/>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="15" name="Currency" type="CURRENCY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
      <value enum="1" description="NOT_HELD"/>
      <value enum="5" description="HELD"/>
      <value enum="6" description="POST_ONLY"/>
      <value enum="G" description="ALL_OR_NONE"/>
      <value enum="f" description="INTERMARKET_SWEEP"/>
    </field>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="CORRECT"/>
      <value enum="3" description="STATUS"/>
    </field>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED_PRIVATE"/>
      <value enum="2" description="AUTOMATED_PUBLIC"/>
      <value enum="3" description="MANUAL"/>
    </field>
    <field number="22" name="IDSource" type="STRING"/>
    <field number="30" name="LastMkt" type="EXCHANGE"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastShares" type="QTY"/>
    <field number="33" name="LinesOfText" type="INT"/>
    <field number="34" name="MsgSeqNum" type="INT"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="INT"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELLED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
      <value enum="3" description="STOP"/>
      <value enum="4" description="STOP_LIMIT"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="42" name="OrigTime" type="UTCTIMESTAMP"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="47" name="Rule80A" type="CHAR"/>
    <field number="48" name="SecurityID" type="STRING"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
      <value enum="3" description="BUY_MINUS"/>
      <value enum="4" description="SELL_PLUS"/>
      <value enum="5" description="SELL_SHORT"/>
      <value enum="6" description="SELL_SHORT_EXEMPT"/>
      <value enum="7" description="UNDISCLOSED"/>
      <value enum="8" description="CROSS"/>
      <value enum="9" description="CROSS_SHORT"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY"/>
      <value enum="1" description="GOOD_TILL_CANCEL"/>
      <value enum="3" description="IMMEDIATE_OR_CANCEL"/>
      <value enum="4" description="FILL_OR_KILL"/>
      <value enum="6" description="GOOD_TILL_DATE"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="62" name="ValidUntilTime" type="UTCTIMESTAMP"/>
    <field number="65" name="SymbolSfx" type="STRING"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="77" name="OpenClose" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="78" name="NoAllocs" type="INT"/>
    <field number="79" name="AllocAccount" type="STRING"/>
    <field number="80" name="AllocShares" type="QTY"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE"/>
    </field>
    <field number="99" name="StopPx" type="PRICE"/>
    <field number="100" name="ExDestination" type="EXCHANGE"/>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
      <value enum="2" description="OTHER"/>
      <value enum="3" description="ALREADY_PENDING"/>
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="SEE_TEXT"/>
      <value enum="1" description="UNKNOWN_SERIES"/>
      <value enum="2" description="HALTED"/>
      <value enum="4" description="EXPIRED"/>
      <value enum="5" description="UNKNOWN_ORDER"/>
      <value enum="6" description="DUPLICATE_ORDER"/>
    </field>
    <field number="107" name="SecurityDesc" type="STRING"/>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="115" name="OnBehalfOfCompID" type="STRING"/>
    <field number="116" name="OnBehalfOfSubID" type="STRING"/>
    <field number="117" name="QuoteID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP"/>
    <field number="127" name="DKReason" type="CHAR">
      <value enum="A" description="UNKNOWN_SYMBOL"/>
      <value enum="B" description="WRONG_SIDE"/>
      <value enum="C" description="QUANTITY_EXCEEDS_ORDER"/>
      <value enum="D" description="NO_MATCHING_ORDER"/>
      <value enum="E" description="PRICE_EXCEEDS_LIMIT"/>
      <value enum="Z" description="OTHER"/>
    </field>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="129" name="DeliverToSubID" type="STRING"/>
    <field number="131" name="QuoteReqID" type="STRING"/>
    <field number="132" name="BidPx" type="PRICE"/>
    <field number="133" name="OfferPx" type="PRICE"/>
    <field number="134" name="BidSize" type="QTY"/>
    <field number="135" name="OfferSize" type="QTY"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="142" name="SenderLocationID" type="STRING"/>
    <field number="143" name="TargetLocationID" type="STRING"/>
    <field number="144" name="OnBehalfOfLocationID" type="STRING"/>
    <field number="145" name="DeliverToLocationID" type="STRING"/>
    <field number="146" name="NoRelatedSym" type="INT"/>
    <field number="148" name="Headline" type="STRING"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIAL_FILL"/>
      <value enum="2" description="FILL"/>
      <value enum="4" description="CANCELLED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
      <value enum="D" description="RESTATED"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="152" name="CashOrderQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING">
      <value enum="OPT" description="OPTION"/>
      <value enum="MLEG" description="MULTILEG_INSTRUMENT"/>
    </field>
    <field number="168" name="EffectiveTime" type="UTCTIMESTAMP"/>
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR"/>
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="202" name="StrikePrice" type="PRICE"/>
    <field number="203" name="CoveredOrUncovered" type="INT">
      <value enum="0" description="COVERED"/>
      <value enum="1" description="UNCOVERED"/>
    </field>
    <field number="204" name="CustomerOrFirm" type="INT">
      <value enum="0" description="CUSTOMER"/>
      <value enum="1" description="NON_CUSTOMER_1"/>
      <value enum="2" description="NON_CUSTOMER_2"/>
      <value enum="3" description="NON_CUSTOMER_3"/>
      <value enum="4" description="NON_CUSTOMER_4"/>
      <value enum="5" description="NON_CUSTOMER_5"/>
      <value enum="6" description="NON_CUSTOMER_6"/>
      <value enum="7" description="NON_CUSTOMER_7"/>
      <value enum="8" description="NON_CUSTOMER_8"/>
    </field>
    <field number="205" name="MaturityDay" type="DAYOFMONTH"/>
    <field number="206" name="OptAttribute" type="CHAR"/>
    <field number="207" name="SecurityExchange" type="EXCHANGE"/>
    <field number="210" name="MaxShow" type="QTY"/>
    <field number="211" name="PegDifference" type="PRICEOFFSET"/>
    <field number="231" name="ContractMultiplier" type="FLOAT"/>
    <field number="262" name="MDReqID" type="STRING"/>
    <field number="263" name="SubscriptionRequestType" type="CHAR">
      <value enum="0" description="SNAPSHOT"/>
      <value enum="1" description="SUBSCRIBE"/>
      <value enum="2" description="UNSUBSCRIBE"/>
    </field>
    <field number="264" name="MarketDepth" type="INT"/>
    <field number="265" name="MDUpdateType" type="INT">
      <value enum="0" description="FULL_REFRESH"/>
      <value enum="1" description="INCREMENTAL_REFRESH"/>
    </field>
    <field number="266" name="AggregatedBook" type="BOOLEAN"/>
    <field number="267" name="NoMDEntryTypes" type="INT"/>
    <field number="268" name="NoMDEntries" type="INT"/>
    <field number="269" name="MDEntryType" type="CHAR">
      <value enum="0" description="BID"/>
      <value enum="1" description="OFFER"/>
      <value enum="2" description="TRADE"/>
    </field>
    <field number="270" name="MDEntryPx" type="PRICE"/>
    <field number="271" name="MDEntrySize" type="QTY"/>
    <field number="272" name="MDEntryDate" type="UTCDATE"/>
    <field number="273" name="MDEntryTime" type="UTCTIMEONLY"/>
    <field number="276" name="QuoteCondition" type="MULTIPLEVALUESTRING">
      <value enum="B" description="HALTED"/>
      <value enum="I" description="NON_FIRM"/>
    </field>
    <field number="278" name="MDEntryID" type="STRING"/>
    <field number="279" name="MDUpdateAction" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CHANGE"/>
      <value enum="2" description="DELETE"/>
    </field>
    <field number="281" name="MDReqRejReason" type="CHAR">
      <value enum="0" description="UNKNOWN_SERIES"/>
      <value enum="1" description="DUPLICATE_ID"/>
      <value enum="2" description="INSUFFICIENT_BANDWIDTH"/>
      <value enum="6" description="UNSUPPORTED_MDUPDATETYPE"/>
      <value enum="7" description="UNSUPPORTED_AGGREGATEDBOOK"/>
      <value enum="8" description="UNSUPPORTED_ENTRY_TYPE"/>
    </field>
    <field number="293" name="DefBidSize" type="QTY"/>
    <field number="294" name="DefOfferSize" type="QTY"/>
    <field number="295" name="NoQuoteEntries" type="INT"/>
    <field number="296" name="NoQuoteSets" type="INT"/>
    <field number="297" name="QuoteAckStatus" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="1" description="CANCELLED_FOR_SERIES"/>
      <value enum="2" description="CANCELLED_FOR_SECURITY_TYPE"/>
      <value enum="3" description="CANCELLED_FOR_ROOT"/>
      <value enum="4" description="CANCELLED_ALL"/>
      <value enum="5" description="REJECTED"/>
    </field>
    <field number="298" name="QuoteCancelType" type="INT">
      <value enum="1" description="SERIES"/>
      <value enum="2" description="SECURITY_TYPE"/>
      <value enum="3" description="ROOT"/>
      <value enum="4" description="ALL"/>
    </field>
    <field number="299" name="QuoteEntryID" type="STRING"/>
    <field number="300" name="QuoteRejectReason" type="INT">
      <value enum="1" description="UNKNOWN_SERIES"/>
      <value enum="2" description="HALTED"/>
      <value enum="3" description="BAD_QUANTITY"/>
      <value enum="7" description="CROSSED_QUOTE"/>
      <value enum="8" description="BAD_PRICE"/>
      <value enum="9" description="SEE_TEXT"/>
    </field>
    <field number="301" name="QuoteResponseLevel" type="INT">
      <value enum="0" description="NEVER"/>
      <value enum="1" description="ONLY_IF_REFUSED"/>
      <value enum="2" description="ALWAYS"/>
    </field>
    <field number="302" name="QuoteSetID" type="STRING"/>
    <field number="304" name="TotQuoteEntries" type="INT"/>
    <field number="311" name="UnderlyingSymbol" type="STRING"/>
    <field number="320" name="SecurityReqID" type="STRING"/>
    <field number="321" name="SecurityRequestType" type="INT">
      <value enum="0" description="IDENTITY_AND_SPECIFICATIONS"/>
      <value enum="1" description="IDENTITY_FOR_SPECIFICATIONS"/>
      <value enum="2" description="LIST_SECURITY_TYPES"/>
      <value enum="3" description="LIST_SECURITIES"/>
    </field>
    <field number="322" name="SecurityResponseID" type="STRING"/>
    <field number="323" name="SecurityResponseType" type="INT">
      <value enum="1" description="ACCEPTED"/>
      <value enum="3" description="LIST_OF_SECURITY_TYPES"/>
      <value enum="4" description="LIST_OF_SECURITIES"/>
      <value enum="5" description="REJECTED"/>
      <value enum="6" description="NO_MATCH"/>
    </field>
    <field number="324" name="SecurityStatusReqID" type="STRING"/>
    <field number="325" name="UnsolicitedIndicator" type="BOOLEAN"/>
    <field number="326" name="SecurityTradingStatus" type="INT">
      <value enum="2" description="HALTED"/>
      <value enum="3" description="RESUMED"/>
      <value enum="17" description="READY_TO_TRADE"/>
      <value enum="18" description="NOT_AVAILABLE_FOR_TRADING"/>
      <value enum="20" description="UNKNOWN_OR_INVALID"/>
    </field>
    <field number="335" name="TradSesReqID" type="STRING"/>
    <field number="336" name="TradingSessionID" type="STRING"/>
    <field number="338" name="TradSesMethod" type="INT">
      <value enum="1" description="ELECTRONIC"/>
      <value enum="2" description="OPEN_OUTCRY"/>
      <value enum="3" description="TWO_PARTY"/>
    </field>
    <field number="339" name="TradSesMode" type="INT">
      <value enum="1" description="TESTING"/>
      <value enum="2" description="SIMULATED"/>
      <value enum="3" description="PRODUCTION"/>
    </field>
    <field number="340" name="TradSesStatus" type="INT">
      <value enum="2" description="OPEN"/>
      <value enum="3" description="CLOSED"/>
    </field>
    <field number="345" name="TradSesEndTime" type="UTCTIMESTAMP"/>
    <field number="347" name="MessageEncoding" type="STRING"/>
    <field number="368" name="QuoteEntryRejectReason" type="INT">
      <value enum="1" description="UNKNOWN_SERIES"/>
      <value enum="2" description="HALTED"/>
      <value enum="3" description="BAD_QUANTITY"/>
      <value enum="7" description="CROSSED_QUOTE"/>
      <value enum="8" description="BAD_PRICE"/>
      <value enum="9" description="SEE_TEXT"/>
    </field>
    <field number="369" name="LastMsgSeqNumProcessed" type="INT"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT">
      <value enum="0" description="BAD_TAG_NUMBER"/>
      <value enum="1" description="TAG_MISSING"/>
      <value enum="2" description="TAG_NOT_IN_MESSAGE"/>
      <value enum="3" description="UNDEFINED_TAG"/>
      <value enum="4" description="NO_VALUE"/>
      <value enum="5" description="BAD_VALUE"/>
      <value enum="6" description="BAD_FORMAT"/>
      <value enum="7" description="CANNOT_DECRYPT"/>
      <value enum="8" description="BAD_SIGNATURE"/>
      <value enum="9" description="WRONG_COMP_ID"/>
      <value enum="10" description="WRONG_SENDING_TIME"/>
      <value enum="11" description="BAD_MSG_TYPE"/>
    </field>
    <field number="376" name="ComplianceID" type="STRING"/>
    <field number="377" name="SolicitedFlag" type="BOOLEAN"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="3" description="REPRICED"/>
      <value enum="4" description="ELECTED"/>
      <value enum="5" description="QUANTITY_REDUCED"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="0" description="OTHER"/>
      <value enum="1" description="UNKNOWN_ID"/>
      <value enum="2" description="UNKNOWN_SECURITY"/>
      <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE"/>
      <value enum="4" description="NOT_AVAILABLE"/>
      <value enum="5" description="TAG_MISSING"/>
    </field>
    <field number="386" name="NoTradingSessions" type="INT"/>
    <field number="388" name="DiscretionInst" type="CHAR"/>
    <field number="389" name="DiscretionOffset" type="PRICEOFFSET"/>
    <field number="393" name="TotalNumSecurities" type="INT"/>
    <field number="432" name="ExpireDate" type="LOCALMKTDATE"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="439" name="ClearingFirm" type="STRING"/>
    <field number="440" name="ClearingAccount" type="STRING"/>
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="1" description="SINGLE_SECURITY"/>
      <value enum="2" description="INDIVIDUAL_LEG"/>
      <value enum="3" description="MULTILEG_SECURITY"/>
    </field>
    <field number="461" name="CFICode" type="STRING"/>
    <field number="541" name="MaturityDate" type="LOCALMKTDATE"/>
    <field number="553" name="Username" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="555" name="NoLegs" type="INT"/>
    <field number="556" name="LegCurrency" type="CURRENCY"/>
    <field number="563" name="MultiLegRptTypeReq" type="INT"/>
    <field number="564" name="LegPositionEffect" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="565" name="LegCoveredOrUncovered" type="INT"/>
    <field number="566" name="LegPrice" type="PRICE"/>
    <field number="600" name="LegSymbol" type="STRING"/>
    <field number="601" name="LegSymbolSfx" type="STRING"/>
    <field number="602" name="LegSecurityID" type="STRING"/>
    <field number="603" name="LegSecurityIDSource" type="STRING"/>
    <field number="607" name="LegProduct" type="INT"/>
    <field number="608" name="LegCFICode" type="STRING"/>
    <field number="609" name="LegSecurityType" type="STRING"/>
    <field number="610" name="LegMaturityMonthYear" type="MONTHYEAR"/>
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE"/>
    <field number="612" name="LegStrikePrice" type="PRICE"/>
    <field number="613" name="LegOptAttribute" type="CHAR"/>
    <field number="614" name="LegContractMultiplier" type="FLOAT"/>
    <field number="616" name="LegSecurityExchange" type="EXCHANGE"/>
    <field number="620" name="LegSecurityDesc" type="STRING"/>
    <field number="623" name="LegRatioQty" type="FLOAT"/>
    <field number="624" name="LegSide" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
    </field>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="685" name="LegOrderQty" type="QTY"/>
    <field number="687" name="LegQty" type="QTY"/>
    <field number="789" name="NextExpectedMsgSeqNum" type="INT"/>
    <field number="847" name="TargetStrategy" type="STRING">
      <value enum="DNR" description="DO_NOT_ROUTE"/>
      <value enum="SEEK" description="SEEK"/>
      <value enum="FIND" description="FIND"/>
      <value enum="SRCH" description="SEARCH"/>
      <value enum="SWEEP" description="SWEEP"/>
    </field>
    <field number="1358" name="LegPutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="9001" name="ReturnAfterFirstRange" type="BOOLEAN"/>
    <field number="9002" name="FlashOptOut" type="BOOLEAN"/>
  </fields>
</fix>
