"""BusinessMessageReject: the answer to a request that has no refusal of its own."""

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message, field
from gateway.fix.session.header import reversed_route

# BusinessRejectReason(380)
OTHER, UNKNOWN_ID, UNKNOWN_SECURITY, UNSUPPORTED_MESSAGE_TYPE, APPLICATION_NOT_AVAILABLE = range(5)

# The field that identifies a message, by MsgType, where it has more than one id or an unusual one.
_ID_TAGS = {
    "6": "23",  # IOIID
    "7": "2",  # AdvId
    "8": Tag.ExecID,
    "Q": Tag.ExecID,
    "B": Tag.Headline,
    "C": "164",  # EmailThreadID
    "E": "66",  # ListID
    "K": "66",
    "L": "66",
    "M": "66",
    "N": "66",
    "m": "66",
    "J": "70",  # AllocID
    "P": "70",
    "R": Tag.QuoteReqID,
    "T": "162",  # SettlInstID
    "a": "649",  # QuoteStatusReqID
    "k": "391",  # ClientBidID
    "l": "390",  # BidID
    "o": "513",  # RegistID
    "s": "548",  # CrossID
    "t": "548",
    "u": "548",
    "AE": "571",  # TradeReportID
    "AH": "644",  # RFQReqID
    "AJ": "693",  # QuoteRespID
    "AK": "664",  # ConfirmID
    "AL": "710",  # PosReqID
    "AN": "710",
    "AS": "755",  # AllocReportID
    "BE": "923",  # UserRequestID
}
# Otherwise the first of these: ClOrdID, QuoteID and MDReqID, and then SecurityReqID,
# SecurityStatusReqID, TradSesReqID, TradeRequestID and MassStatusReqID.
_USUAL_ID_TAGS = (Tag.ClOrdID, Tag.QuoteID, Tag.MDReqID, "320", "324", "335", "568", "584")


def business_reject(message: Message, reason: int, text: str) -> str:
    kind = message[Tag.MsgType]
    ids = (message.get(tag) for tag in (_ID_TAGS.get(kind, ""), *_USUAL_ID_TAGS))
    return (
        reversed_route(message)
        + field(Tag.RefSeqNum, message.whole(Tag.MsgSeqNum))
        + field(Tag.RefMsgType, kind)
        + field(Tag.BusinessRejectRefID, next(filter(None, ids), None))
        + field(Tag.BusinessRejectReason, reason)
        + field(Tag.Text, text)
    )
