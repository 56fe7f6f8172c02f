<?xml version="1.0" encoding="UTF-8"?>
<!--
  Atrex's dialect of FIX 5.0 SP2: QuickFIX's AppDataDictionary, used with ATREXT11.xml. It has the
  messages of ATREX44.xml, whose notes apply, in this version's own fields, values and order.
-->
<fix type="FIX" major="5" minor="0" servicepack="2">
  <header/>
  <messages>
    <!-- From a firm -->
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <component name="OrderQtyData" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <field name="QuoteID" required="N"/>
      <component name="Parties" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <component name="PreAllocGrp" required="N"/>
      <component name="TrdgSesGrp" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <field name="CustOrderCapacity" required="N"/>
      <field name="AccountType" required="N"/>
      <component name="PegInstructions" required="N"/>
      <component name="DiscretionInstructions" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="PriceType" required="N"/>
      <field name="QtyType" required="N"/>
      <field name="TargetStrategyParameters" required="N"/>
      <field name="ParticipationRate" required="N"/>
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
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <component name="OrderQtyData" required="N"/>
      <component name="Parties" required="N"/>
      <field name="Account" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <field name="ComplianceID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <field name="HandlInst" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <component name="OrderQtyData" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <component name="Parties" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <component name="PreAllocGrp" required="N"/>
      <component name="TrdgSesGrp" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <field name="CustOrderCapacity" required="N"/>
      <field name="AccountType" required="N"/>
      <component name="PegInstructions" required="N"/>
      <component name="DiscretionInstructions" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="PriceType" required="N"/>
      <field name="QtyType" required="N"/>
      <field name="TargetStrategyParameters" required="N"/>
      <field name="ParticipationRate" required="N"/>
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
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <component name="LegOrdGrp" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <component name="OrderQtyData" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <field name="QuoteID" required="N"/>
      <component name="Parties" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <component name="PreAllocMlegGrp" required="N"/>
      <component name="TrdgSesGrp" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <field name="CustOrderCapacity" required="N"/>
      <field name="AccountType" required="N"/>
      <component name="PegInstructions" required="N"/>
      <component name="DiscretionInstructions" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="PriceType" required="N"/>
      <field name="QtyType" required="N"/>
      <field name="TargetStrategyParameters" required="N"/>
      <field name="ParticipationRate" required="N"/>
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
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <component name="LegOrdGrp" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <component name="OrderQtyData" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="CustomerOrFirm" required="N"/>
      <field name="TargetStrategy" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <field name="FlashOptOut" required="N"/>
      <component name="Parties" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <component name="PreAllocMlegGrp" required="N"/>
      <component name="TrdgSesGrp" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <field name="CustOrderCapacity" required="N"/>
      <field name="AccountType" required="N"/>
      <component name="PegInstructions" required="N"/>
      <component name="DiscretionInstructions" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="Currency" required="N"/>
      <field name="PriceType" required="N"/>
      <field name="QtyType" required="N"/>
      <field name="TargetStrategyParameters" required="N"/>
      <field name="ParticipationRate" required="N"/>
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
      <field name="OrdStatusReqID" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <component name="Parties" required="N"/>
      <field name="Account" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
    </message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <component name="Instrument" required="N"/>
      <component name="UnderlyingInstrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="TransactTime" required="Y"/>
      <field name="SecondaryClOrdID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="Quote" msgtype="S" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="BidPx" required="N"/>
      <field name="OfferPx" required="N"/>
      <field name="BidSize" required="N"/>
      <field name="OfferSize" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <component name="Parties" required="N"/>
      <field name="Account" required="N"/>
      <field name="QuoteType" required="N"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="ValidUntilTime" required="N"/>
      <field name="MinBidSize" required="N"/>
      <field name="MinOfferSize" required="N"/>
      <field name="QuoteReqID" required="N"/>
    </message>
    <message name="MassQuote" msgtype="i" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="DefBidSize" required="N"/>
      <field name="DefOfferSize" required="N"/>
      <field name="ReturnAfterFirstRange" required="N"/>
      <component name="QuotSetGrp" required="Y"/>
      <component name="Parties" required="N"/>
      <field name="Account" required="N"/>
      <field name="QuoteType" required="N"/>
      <field name="QuoteReqID" required="N"/>
    </message>
    <message name="QuoteCancel" msgtype="Z" msgcat="app">
      <field name="QuoteID" required="N"/>
      <field name="QuoteCancelType" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <component name="QuotCxlEntriesGrp" required="N"/>
      <component name="Parties" required="N"/>
      <field name="Account" required="N"/>
      <field name="QuoteReqID" required="N"/>
    </message>
    <message name="MarketDataRequest" msgtype="V" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="SubscriptionRequestType" required="Y"/>
      <field name="MarketDepth" required="N"/>
      <field name="MDUpdateType" required="N"/>
      <component name="MDReqGrp" required="N"/>
      <component name="InstrmtMDReqGrp" required="N"/>
      <field name="AggregatedBook" required="N"/>
    </message>
    <!-- From the exchange -->
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecRefID" required="N"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="OrdRejReason" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="Account" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="Y"/>
      <component name="OrderQtyData" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="LastQty" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LastMkt" required="N"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="Text" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
      <component name="InstrmtLegExecGrp" required="N"/>
      <field name="MassStatusReqID" required="N"/>
      <field name="TotNumReports" required="N"/>
      <field name="LastRptRequested" required="N"/>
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
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrderID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <field name="MassCancelResponse" required="Y"/>
      <field name="MassCancelRejectReason" required="N"/>
      <field name="TotalAffectedOrders" required="N"/>
      <field name="Text" required="N"/>
      <field name="MassActionReportID" required="Y"/>
    </message>
    <message name="MassQuoteAcknowledgement" msgtype="b" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteStatus" required="Y"/>
      <field name="QuoteRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <component name="QuotSetAckGrp" required="N"/>
    </message>
    <message name="QuoteStatusReport" msgtype="AI" msgcat="app">
      <field name="QuoteID" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="QuoteStatus" required="Y"/>
      <field name="Text" required="N"/>
    </message>
    <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <component name="Instrument" required="Y"/>
      <component name="MDFullGrp" required="Y"/>
    </message>
    <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="MDReqRejReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="QuoteRequest" msgtype="R" msgcat="app">
      <field name="QuoteReqID" required="Y"/>
      <component name="QuotReqGrp" required="Y"/>
    </message>
    <message name="SecurityStatus" msgtype="f" msgcat="app">
      <component name="Instrument" required="Y"/>
      <field name="UnsolicitedIndicator" required="Y"/>
      <field name="SecurityTradingStatus" required="Y"/>
      <field name="SecurityStatusReqID" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="News" msgtype="B" msgcat="app">
      <field name="OrigTime" required="Y"/>
      <field name="Headline" required="Y"/>
      <component name="LinesOfTextGrp" required="Y"/>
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
      <component name="Instrument" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="Currency" required="N"/>
      <field name="Text" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <field name="SubscriptionRequestType" required="N"/>
    </message>
    <message name="SecurityDefinition" msgtype="d" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityResponseType" required="Y"/>
      <component name="Instrument" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SecurityStatusRequest" msgtype="e" msgcat="app">
      <field name="SecurityStatusReqID" required="Y"/>
      <component name="Instrument" required="Y"/>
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
      <field name="TradSesStatusRejReason" required="N"/>
      <field name="TradSesEndTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <component name="MDIncGrp" required="Y"/>
    </message>
    <message name="DontKnowTrade" msgtype="Q" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="DKReason" required="Y"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <component name="OrderQtyData" required="Y"/>
      <field name="LastQty" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SecurityListRequest" msgtype="x" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityListRequestType" required="Y"/>
      <component name="Instrument" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <field name="Currency" required="N"/>
      <field name="Text" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <field name="SubscriptionRequestType" required="N"/>
    </message>
    <message name="SecurityList" msgtype="y" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityRequestResult" required="Y"/>
      <field name="TotNoRelatedSym" required="Y"/>
      <field name="LastFragment" required="Y"/>
      <component name="SecListGrp" required="N"/>
    </message>
    <message name="OrderMassStatusRequest" msgtype="AF" msgcat="app">
      <field name="MassStatusReqID" required="Y"/>
      <field name="MassStatusReqType" required="Y"/>
      <component name="Parties" required="N"/>
      <field name="Account" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <component name="Instrument" required="N"/>
      <component name="UnderlyingInstrument" required="N"/>
      <field name="Side" required="N"/>
    </message>
    <message name="TradeCaptureReportRequest" msgtype="AD" msgcat="app">
      <field name="TradeRequestID" required="Y"/>
      <field name="TradeRequestType" required="Y"/>
      <field name="SubscriptionRequestType" required="N"/>
      <field name="ExecID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="N"/>
      <component name="UndInstrmtGrp" required="N"/>
      <component name="TrdCapDtGrp" required="N"/>
      <field name="Side" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="TradeCaptureReportRequestAck" msgtype="AQ" msgcat="app">
      <field name="TradeRequestID" required="Y"/>
      <field name="TradeRequestType" required="Y"/>
      <field name="SubscriptionRequestType" required="N"/>
      <field name="TotNumTradeReports" required="N"/>
      <field name="TradeRequestResult" required="Y"/>
      <field name="TradeRequestStatus" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="TradeCaptureReport" msgtype="AE" msgcat="app">
      <field name="TradeReportID" required="Y"/>
      <field name="TradeReportTransType" required="N"/>
      <field name="TradeRequestID" required="N"/>
      <field name="ExecType" required="N"/>
      <field name="TotNumTradeReports" required="N"/>
      <field name="LastRptRequested" required="N"/>
      <field name="UnsolicitedIndicator" required="N"/>
      <field name="TradeReportRefID" required="N"/>
      <field name="TrdMatchID" required="N"/>
      <field name="ExecID" required="N"/>
      <field name="PreviouslyReported" required="Y"/>
      <component name="Instrument" required="Y"/>
      <field name="LastQty" required="Y"/>
      <field name="LastPx" required="Y"/>
      <field name="LastMkt" required="N"/>
      <field name="TradeDate" required="Y"/>
      <field name="MultiLegReportingType" required="N"/>
      <field name="TransactTime" required="Y"/>
      <component name="TrdCapRptSideGrp" required="Y"/>
    </message>
  </messages>
  <trailer/>
  <components>
    <component name="Instrument">
      <field name="Symbol" required="Y"/>
      <field name="SymbolSfx" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="SecurityIDSource" required="N"/>
      <field name="Product" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="OptAttribute" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="SecurityExchange" required="N"/>
      <field name="SecurityDesc" required="N"/>
    </component>
    <component name="InstrumentLeg">
      <field name="LegSymbol" required="N"/>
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
      <field name="LegRatioQty" required="N"/>
      <field name="LegSide" required="N"/>
      <field name="LegCurrency" required="N"/>
      <field name="LegPutOrCall" required="N"/>
    </component>
    <component name="LegOrdGrp">
      <group name="NoLegs" required="Y">
        <component name="InstrumentLeg" required="N"/>
        <field name="LegQty" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegCoveredOrUncovered" required="N"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPrice" required="N"/>
        <field name="LegOrderQty" required="N"/>
      </group>
    </component>
    <component name="InstrmtLegExecGrp">
      <group name="NoLegs" required="N">
        <component name="InstrumentLeg" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegRefID" required="N"/>
      </group>
    </component>
    <component name="UnderlyingInstrument">
      <field name="UnderlyingSymbol" required="N"/>
    </component>
    <component name="OrderQtyData">
      <field name="OrderQty" required="Y"/>
      <field name="CashOrderQty" required="N"/>
      <field name="OrderPercent" required="N"/>
    </component>
    <component name="Parties">
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N"/>
        <field name="PartyIDSource" required="N"/>
        <field name="PartyRole" required="N"/>
        <component name="PtysSubGrp" required="N"/>
      </group>
    </component>
    <component name="PtysSubGrp">
      <group name="NoPartySubIDs" required="N">
        <field name="PartySubID" required="N"/>
        <field name="PartySubIDType" required="N"/>
      </group>
    </component>
    <component name="PreAllocGrp">
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N"/>
        <field name="AllocQty" required="N"/>
      </group>
    </component>
    <component name="PreAllocMlegGrp">
      <group name="NoAllocs" required="N">
        <field name="AllocAccount" required="N"/>
        <field name="AllocQty" required="N"/>
      </group>
    </component>
    <component name="TrdgSesGrp">
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
      </group>
    </component>
    <component name="PegInstructions">
      <field name="PegOffsetValue" required="N"/>
      <field name="PegMoveType" required="N"/>
      <field name="PegOffsetType" required="N"/>
      <field name="PegLimitType" required="N"/>
      <field name="PegRoundDirection" required="N"/>
      <field name="PegScope" required="N"/>
    </component>
    <component name="DiscretionInstructions">
      <field name="DiscretionInst" required="N"/>
      <field name="DiscretionOffsetValue" required="N"/>
      <field name="DiscretionMoveType" required="N"/>
      <field name="DiscretionOffsetType" required="N"/>
      <field name="DiscretionLimitType" required="N"/>
      <field name="DiscretionRoundDirection" required="N"/>
      <field name="DiscretionScope" required="N"/>
    </component>
    <component name="UndInstrmtGrp">
      <group name="NoUnderlyings" required="N">
        <component name="UnderlyingInstrument" required="N"/>
      </group>
    </component>
    <component name="QuotSetGrp">
      <group name="NoQuoteSets" required="Y">
        <field name="QuoteSetID" required="Y"/>
        <component name="UnderlyingInstrument" required="N"/>
        <field name="TotNoQuoteEntries" required="N"/>
        <component name="QuotEntryGrp" required="Y"/>
      </group>
    </component>
    <component name="QuotEntryGrp">
      <group name="NoQuoteEntries" required="Y">
        <field name="QuoteEntryID" required="Y"/>
        <component name="Instrument" required="N"/>
        <field name="BidPx" required="N"/>
        <field name="OfferPx" required="N"/>
        <field name="BidSize" required="N"/>
        <field name="OfferSize" required="N"/>
      </group>
    </component>
    <component name="QuotSetAckGrp">
      <group name="NoQuoteSets" required="N">
        <field name="QuoteSetID" required="Y"/>
        <component name="QuotEntryAckGrp" required="N"/>
      </group>
    </component>
    <component name="QuotEntryAckGrp">
      <group name="NoQuoteEntries" required="N">
        <field name="QuoteEntryID" required="Y"/>
        <field name="QuoteEntryRejectReason" required="N"/>
      </group>
    </component>
    <component name="QuotCxlEntriesGrp">
      <group name="NoQuoteEntries" required="N">
        <component name="Instrument" required="Y"/>
        <component name="UndInstrmtGrp" required="N"/>
        <field name="UnderlyingSymbol" required="N"/>
      </group>
    </component>
    <component name="MDReqGrp">
      <group name="NoMDEntryTypes" required="N">
        <field name="MDEntryType" required="Y"/>
      </group>
    </component>
    <component name="InstrmtMDReqGrp">
      <group name="NoRelatedSym" required="N">
        <component name="Instrument" required="Y"/>
      </group>
    </component>
    <component name="MDFullGrp">
      <group name="NoMDEntries" required="Y">
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryPx" required="Y"/>
        <field name="MDEntrySize" required="Y"/>
        <field name="MDEntryDate" required="N"/>
        <field name="MDEntryTime" required="N"/>
        <field name="QuoteCondition" required="N"/>
      </group>
    </component>
    <component name="QuotReqGrp">
      <group name="NoRelatedSym" required="Y">
        <component name="Instrument" required="Y"/>
        <field name="Side" required="Y"/>
        <component name="OrderQtyData" required="Y"/>
      </group>
    </component>
    <component name="LinesOfTextGrp">
      <group name="NoLinesOfText" required="Y">
        <field name="Text" required="Y"/>
      </group>
    </component>
    <component name="MDIncGrp">
      <group name="NoMDEntries" required="Y">
        <field name="MDUpdateAction" required="Y"/>
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryID" required="N"/>
        <component name="Instrument" required="Y"/>
        <field name="MDEntryPx" required="Y"/>
        <field name="MDEntrySize" required="Y"/>
        <field name="MDEntryDate" required="N"/>
        <field name="MDEntryTime" required="N"/>
        <field name="QuoteCondition" required="N"/>
      </group>
    </component>
    <component name="SecListGrp">
      <group name="NoRelatedSym" required="N">
        <component name="Instrument" required="Y"/>
        <component name="UndInstrmtGrp" required="N"/>
      </group>
    </component>
    <component name="TrdCapDtGrp">
      <group name="NoDates" required="N">
        <field name="TradeDate" required="N"/>
        <field name="TransactTime" required="N"/>
      </group>
    </component>
    <component name="TrdCapRptSideGrp">
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="Account" required="N"/>
        <field name="PositionEffect" required="N"/>
        <component name="TradeReportOrderDetail" required="Y"/>
      </group>
    </component>
    <component name="TradeReportOrderDetail">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="N"/>
    </component>
  </components>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="15" name="Currency" type="CURRENCY"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLECHARVALUE">
      <value enum="1" description="NOT_HELD"/>
      <value enum="5" description="HELD"/>
      <value enum="6" description="POST_ONLY"/>
      <value enum="G" description="ALL_OR_NONE"/>
      <value enum="f" description="INTERMARKET_SWEEP"/>
    </field>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED_PRIVATE"/>
      <value enum="2" description="AUTOMATED_PUBLIC"/>
      <value enum="3" description="MANUAL"/>
    </field>
    <field number="22" name="SecurityIDSource" type="STRING"/>
    <field number="30" name="LastMkt" type="EXCHANGE"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastQty" type="QTY"/>
    <field number="33" name="NoLinesOfText" type="NUMINGROUP"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELLED"/>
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
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="SEQNUM"/>
    <field number="48" name="SecurityID" type="STRING"/>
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
      <value enum="A" description="CROSS_SHORT_EXEMPT"/>
      <value enum="B" description="AS_DEFINED"/>
      <value enum="C" description="OPPOSITE"/>
      <value enum="D" description="SUBSCRIBE"/>
      <value enum="E" description="REDEEM"/>
      <value enum="F" description="LEND"/>
      <value enum="G" description="BORROW"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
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
    <field number="75" name="TradeDate" type="LOCALMKTDATE"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="77" name="PositionEffect" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="78" name="NoAllocs" type="NUMINGROUP"/>
    <field number="79" name="AllocAccount" type="STRING"/>
    <field number="80" name="AllocQty" type="QTY"/>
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
      <value enum="11" description="UNSUPPORTED"/>
      <value enum="13" description="BAD_QUANTITY"/>
    </field>
    <field number="107" name="SecurityDesc" type="STRING"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="117" name="QuoteID" type="STRING"/>
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP"/>
    <field number="127" name="DKReason" type="CHAR">
      <value enum="A" description="UNKNOWN_SYMBOL"/>
      <value enum="B" description="WRONG_SIDE"/>
      <value enum="C" description="QUANTITY_EXCEEDS_ORDER"/>
      <value enum="D" description="NO_MATCHING_ORDER"/>
      <value enum="E" description="PRICE_EXCEEDS_LIMIT"/>
      <value enum="F" description="CALCULATION_DIFFERENCE"/>
      <value enum="Z" description="OTHER"/>
    </field>
    <field number="131" name="QuoteReqID" type="STRING"/>
    <field number="132" name="BidPx" type="PRICE"/>
    <field number="133" name="OfferPx" type="PRICE"/>
    <field number="134" name="BidSize" type="QTY"/>
    <field number="135" name="OfferSize" type="QTY"/>
    <field number="146" name="NoRelatedSym" type="NUMINGROUP"/>
    <field number="148" name="Headline" type="STRING"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="4" description="CANCELLED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
      <value enum="D" description="RESTATED"/>
      <value enum="F" description="TRADE"/>
      <value enum="G" description="TRADE_CORRECT"/>
      <value enum="H" description="TRADE_CANCEL"/>
      <value enum="I" description="ORDER_STATUS"/>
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
    <field number="211" name="PegOffsetValue" type="FLOAT"/>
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
    <field number="267" name="NoMDEntryTypes" type="NUMINGROUP"/>
    <field number="268" name="NoMDEntries" type="NUMINGROUP"/>
    <field number="269" name="MDEntryType" type="CHAR">
      <value enum="0" description="BID"/>
      <value enum="1" description="OFFER"/>
      <value enum="2" description="TRADE"/>
    </field>
    <field number="270" name="MDEntryPx" type="PRICE"/>
    <field number="271" name="MDEntrySize" type="QTY"/>
    <field number="272" name="MDEntryDate" type="UTCDATEONLY"/>
    <field number="273" name="MDEntryTime" type="UTCTIMEONLY"/>
    <field number="276" name="QuoteCondition" type="MULTIPLESTRINGVALUE">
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
    <field number="295" name="NoQuoteEntries" type="NUMINGROUP"/>
    <field number="296" name="NoQuoteSets" type="NUMINGROUP"/>
    <field number="297" name="QuoteStatus" type="INT">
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
    <field number="304" name="TotNoQuoteEntries" type="INT"/>
    <field number="311" name="UnderlyingSymbol" type="STRING"/>
    <field number="320" name="SecurityReqID" type="STRING"/>
    <field number="321" name="SecurityRequestType" type="INT">
      <value enum="0" description="IDENTITY_AND_SPECIFICATIONS"/>
      <value enum="1" description="IDENTITY_FOR_SPECIFICATIONS"/>
      <value enum="2" description="LIST_SECURITY_TYPES"/>
      <value enum="3" description="LIST_SECURITIES"/>
      <value enum="4" description="SYMBOL"/>
      <value enum="5" description="SECURITY_TYPE"/>
      <value enum="7" description="TRADING_SESSION"/>
      <value enum="8" description="ALL_SECURITIES"/>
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
    <field number="336" name="TradingSessionID" type="STRING">
      <value enum="1" description="DAY"/>
      <value enum="2" description="HALF_DAY"/>
      <value enum="3" description="MORNING"/>
      <value enum="4" description="AFTERNOON"/>
      <value enum="5" description="EVENING"/>
      <value enum="6" description="AFTER_HOURS"/>
    </field>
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
      <value enum="6" description="REQUEST_REJECTED"/>
    </field>
    <field number="345" name="TradSesEndTime" type="UTCTIMESTAMP"/>
    <field number="368" name="QuoteEntryRejectReason" type="INT">
      <value enum="1" description="UNKNOWN_SERIES"/>
      <value enum="2" description="HALTED"/>
      <value enum="3" description="BAD_QUANTITY"/>
      <value enum="7" description="CROSSED_QUOTE"/>
      <value enum="8" description="BAD_PRICE"/>
      <value enum="9" description="SEE_TEXT"/>
    </field>
    <field number="372" name="RefMsgType" type="STRING"/>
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
      <value enum="6" description="NOT_AUTHORIZED"/>
      <value enum="7" description="DELIVER_TO_FIRM_NOT_AVAILABLE"/>
      <value enum="18" description="BAD_PRICE_INCREMENT"/>
    </field>
    <field number="386" name="NoTradingSessions" type="NUMINGROUP"/>
    <field number="388" name="DiscretionInst" type="CHAR"/>
    <field number="389" name="DiscretionOffsetValue" type="FLOAT"/>
    <field number="393" name="TotNoRelatedSym" type="INT"/>
    <field number="423" name="PriceType" type="INT"/>
    <field number="432" name="ExpireDate" type="LOCALMKTDATE"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="1" description="SINGLE_SECURITY"/>
      <value enum="2" description="INDIVIDUAL_LEG"/>
      <value enum="3" description="MULTILEG_SECURITY"/>
    </field>
    <field number="447" name="PartyIDSource" type="CHAR">
      <value enum="1" description="KOREAN_INVESTOR"/>
      <value enum="2" description="TAIWANESE_FOREIGN_INVESTOR"/>
      <value enum="3" description="TAIWANESE_ACCOUNT"/>
      <value enum="4" description="MALAYSIAN_DEPOSITORY"/>
      <value enum="5" description="CHINESE_INVESTOR"/>
      <value enum="6" description="UK_NATIONAL_INSURANCE"/>
      <value enum="7" description="US_SOCIAL_SECURITY"/>
      <value enum="8" description="US_EMPLOYER"/>
      <value enum="9" description="AUSTRALIAN_BUSINESS"/>
      <value enum="A" description="AUSTRALIAN_TAX_FILE"/>
      <value enum="B" description="BIC"/>
      <value enum="C" description="MARKET_PARTICIPANT"/>
      <value enum="D" description="PROPRIETARY"/>
      <value enum="E" description="COUNTRY"/>
      <value enum="F" description="SETTLEMENT_LOCATION"/>
      <value enum="G" description="MIC"/>
      <value enum="H" description="DEPOSITORY_MEMBER"/>
      <value enum="I" description="DIRECTED_BROKER"/>
    </field>
    <field number="448" name="PartyID" type="STRING"/>
    <field number="452" name="PartyRole" type="INT"/>
    <field number="453" name="NoPartyIDs" type="NUMINGROUP"/>
    <field number="460" name="Product" type="INT"/>
    <field number="461" name="CFICode" type="STRING"/>
    <field number="487" name="TradeReportTransType" type="INT">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="516" name="OrderPercent" type="PERCENTAGE"/>
    <field number="523" name="PartySubID" type="STRING"/>
    <field number="526" name="SecondaryClOrdID" type="STRING"/>
    <field number="528" name="OrderCapacity" type="CHAR">
      <value enum="A" description="AGENCY"/>
      <value enum="G" description="PROPRIETARY"/>
      <value enum="I" description="INDIVIDUAL"/>
      <value enum="P" description="PRINCIPAL"/>
      <value enum="R" description="RISKLESS_PRINCIPAL"/>
      <value enum="W" description="AGENT_FOR_A_MEMBER"/>
    </field>
    <field number="529" name="OrderRestrictions" type="MULTIPLECHARVALUE"/>
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="1" description="SERIES"/>
      <value enum="2" description="ROOT"/>
      <value enum="3" description="PRODUCT"/>
      <value enum="4" description="CFI_CODE"/>
      <value enum="5" description="SECURITY_TYPE"/>
      <value enum="6" description="TRADING_SESSION"/>
      <value enum="7" description="ALL"/>
      <value enum="8" description="MARKET"/>
      <value enum="9" description="MARKET_SEGMENT"/>
      <value enum="A" description="SECURITY_GROUP"/>
      <value enum="B" description="ISSUER"/>
      <value enum="C" description="ISSUER_OF_UNDERLYING"/>
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR">
      <value enum="0" description="REJECTED"/>
      <value enum="1" description="SERIES"/>
      <value enum="2" description="ROOT"/>
      <value enum="7" description="ALL"/>
    </field>
    <field number="532" name="MassCancelRejectReason" type="INT">
      <value enum="0" description="UNSUPPORTED"/>
      <value enum="1" description="UNKNOWN_SERIES"/>
      <value enum="2" description="UNKNOWN_ROOT"/>
    </field>
    <field number="533" name="TotalAffectedOrders" type="INT"/>
    <field number="537" name="QuoteType" type="INT"/>
    <field number="541" name="MaturityDate" type="LOCALMKTDATE"/>
    <field number="552" name="NoSides" type="NUMINGROUP"/>
    <field number="555" name="NoLegs" type="NUMINGROUP"/>
    <field number="556" name="LegCurrency" type="CURRENCY"/>
    <field number="559" name="SecurityListRequestType" type="INT">
      <value enum="0" description="SYMBOL"/>
      <value enum="1" description="SECURITY_TYPE"/>
      <value enum="2" description="PRODUCT"/>
      <value enum="3" description="TRADING_SESSION"/>
      <value enum="4" description="ALL_SECURITIES"/>
    </field>
    <field number="560" name="SecurityRequestResult" type="INT">
      <value enum="0" description="VALID_REQUEST"/>
      <value enum="1" description="UNSUPPORTED_REQUEST"/>
      <value enum="2" description="NO_INSTRUMENTS_FOUND"/>
    </field>
    <field number="563" name="MultiLegRptTypeReq" type="INT"/>
    <field number="564" name="LegPositionEffect" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
    </field>
    <field number="565" name="LegCoveredOrUncovered" type="INT"/>
    <field number="566" name="LegPrice" type="PRICE"/>
    <field number="567" name="TradSesStatusRejReason" type="INT">
      <value enum="1" description="UNKNOWN_TRADING_SESSION"/>
    </field>
    <field number="568" name="TradeRequestID" type="STRING"/>
    <field number="569" name="TradeRequestType" type="INT">
      <value enum="0" description="ALL_TRADES"/>
      <value enum="1" description="MATCHED_TRADES"/>
      <value enum="2" description="UNMATCHED_TRADES"/>
      <value enum="3" description="UNREPORTED_TRADES"/>
      <value enum="4" description="ADVISORIES"/>
    </field>
    <field number="570" name="PreviouslyReported" type="BOOLEAN"/>
    <field number="571" name="TradeReportID" type="STRING"/>
    <field number="572" name="TradeReportRefID" type="STRING"/>
    <field number="580" name="NoDates" type="NUMINGROUP"/>
    <field number="581" name="AccountType" type="INT">
      <value enum="1" description="CUSTOMER"/>
      <value enum="2" description="NON_CUSTOMER"/>
      <value enum="3" description="HOUSE"/>
      <value enum="4" description="FLOOR"/>
      <value enum="6" description="NON_CUSTOMER_CROSS_MARGINED"/>
      <value enum="7" description="HOUSE_CROSS_MARGINED"/>
      <value enum="8" description="JOINT_BACK_OFFICE"/>
    </field>
    <field number="582" name="CustOrderCapacity" type="INT">
      <value enum="1" description="MEMBER"/>
      <value enum="2" description="CLEARING_FIRM"/>
      <value enum="3" description="FOR_ANOTHER_MEMBER"/>
      <value enum="4" description="OTHER"/>
    </field>
    <field number="584" name="MassStatusReqID" type="STRING"/>
    <field number="585" name="MassStatusReqType" type="INT">
      <value enum="1" description="SECURITY"/>
      <value enum="2" description="UNDERLYING"/>
      <value enum="3" description="PRODUCT"/>
      <value enum="4" description="CFICODE"/>
      <value enum="5" description="SECURITY_TYPE"/>
      <value enum="6" description="TRADING_SESSION"/>
      <value enum="7" description="ALL_ORDERS"/>
      <value enum="8" description="PARTY"/>
    </field>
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
    <field number="647" name="MinBidSize" type="QTY"/>
    <field number="648" name="MinOfferSize" type="QTY"/>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="685" name="LegOrderQty" type="QTY"/>
    <field number="687" name="LegQty" type="QTY"/>
    <field number="711" name="NoUnderlyings" type="NUMINGROUP"/>
    <field number="748" name="TotNumTradeReports" type="INT"/>
    <field number="749" name="TradeRequestResult" type="INT">
      <value enum="0" description="SUCCESSFUL"/>
      <value enum="1" description="UNKNOWN_INSTRUMENT"/>
      <value enum="8" description="UNSUPPORTED_REQUEST_TYPE"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="750" name="TradeRequestStatus" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="1" description="COMPLETED"/>
      <value enum="2" description="REJECTED"/>
    </field>
    <field number="790" name="OrdStatusReqID" type="STRING"/>
    <field number="802" name="NoPartySubIDs" type="NUMINGROUP"/>
    <field number="803" name="PartySubIDType" type="INT"/>
    <field number="835" name="PegMoveType" type="INT"/>
    <field number="836" name="PegOffsetType" type="INT"/>
    <field number="837" name="PegLimitType" type="INT"/>
    <field number="838" name="PegRoundDirection" type="INT"/>
    <field number="840" name="PegScope" type="INT"/>
    <field number="841" name="DiscretionMoveType" type="INT"/>
    <field number="842" name="DiscretionOffsetType" type="INT"/>
    <field number="843" name="DiscretionLimitType" type="INT"/>
    <field number="844" name="DiscretionRoundDirection" type="INT"/>
    <field number="846" name="DiscretionScope" type="INT"/>
    <field number="847" name="TargetStrategy" type="STRING">
      <value enum="DNR" description="DO_NOT_ROUTE"/>
      <value enum="SEEK" description="SEEK"/>
      <value enum="FIND" description="FIND"/>
      <value enum="SRCH" description="SEARCH"/>
      <value enum="SWEEP" description="SWEEP"/>
    </field>
    <field number="848" name="TargetStrategyParameters" type="STRING"/>
    <field number="849" name="ParticipationRate" type="PERCENTAGE"/>
    <field number="854" name="QtyType" type="INT"/>
    <field number="880" name="TrdMatchID" type="STRING"/>
    <field number="893" name="LastFragment" type="BOOLEAN"/>
    <field number="911" name="TotNumReports" type="INT"/>
    <field number="912" name="LastRptRequested" type="BOOLEAN"/>
    <field number="1358" name="LegPutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="1369" name="MassActionReportID" type="STRING"/>
    <field number="9001" name="ReturnAfterFirstRange" type="BOOLEAN"/>
    <field number="9002" name="FlashOptOut" type="BOOLEAN"/>
  </fields>
</fix>
