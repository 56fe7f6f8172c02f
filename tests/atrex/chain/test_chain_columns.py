"""Which column is which. The headers follow vendors' layouts; every value is made up."""

import pytest

CALL = "XYZ270115C00050000"
PUT = "XYZ270115P00050000"
ONE = [(CALL, 100, 105, 10, 10, "")]
SIZED = [(CALL, 100, 105, 20, 30, "")]
BOTH = [*ONE, (PUT, 200, 210, 10, 10, "")]
BOTH_SIZED = [*SIZED, (PUT, 200, 210, 4, 5, "")]

DATASHOP = (
    "underlying_symbol,quote_date,root,expiration,strike,option_type,bid_size_1545,bid_1545,"
    "ask_size_1545,ask_1545,underlying_bid_1545,bid_size_eod,bid_eod,ask_size_eod,ask_eod,"
    "underlying_bid_eod,underlying_ask_eod",
    "^XY,2027-01-04,XYZ,2027-01-15,50.000,C,1,0.9000,2,0.9500,49.9,20,1.0000,30,1.0500,49.8,50.1",
)
OPTIONMETRICS = (
    "secid,date,exdate,cp_flag,strike_price,best_bid,best_offer,ticker",
    "1,20270104,20270115,C,50000,1,1.05,XYZ",
)
OPTIONSDX = (
    "[QUOTE_UNIXTIME], [QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [EXPIRE_UNIX], [C_SIZE], "
    "[C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK], [P_SIZE], [STRIKE_DISTANCE]",
    "1799096400, 2027-01-04, 49.9, 2027-01-15, 1800046800, 20 x 30, 1.000000, 1.050000, "
    "50.000000, 2.000000, 2.100000, 4 x 5, 0.1",
)
TWINS = "root,expiry,Bid,Ask,Strike,Bid,Ask", "XYZ,2027-01-15,1,1.05,50,2,2.1"

LAYOUTS = {
    "datashop": (DATASHOP, {"bid": "bid_eod"}, SIZED),
    "datashop, by the ask": (DATASHOP, {"ask": "ASK 1545"}, [(CALL, 90, 95, 1, 2, "")]),
    "optionmetrics": (OPTIONMETRICS, {"strike_x1000": "strike_price"}, ONE),
    "optionmetrics, with symbols": (
        (OPTIONMETRICS[0] + ",symbol", OPTIONMETRICS[1] + ",XYZ 270115C50000"),
        {},
        ONE,
    ),
    "optionsdx": (OPTIONSDX, {"root": "@XYZ"}, BOTH_SIZED),
    "orats files": (
        (
            "ticker,cOpra,pOpra,stkPx,expirDate,strike,cBidPx,cAskPx,pBidPx,pAskPx,cBidIv,trade_date",
            f"XYZ,{CALL},{PUT},49.9,1/15/2027,50,1,1.05,2,2.1,0.31,1/4/2027",
        ),
        {},
        BOTH,
    ),
    "orats api": (
        (
            "ticker,expirDate,strike,callBidSize,callAskSize,putBidSize,putAskSize,callBidPrice,"
            "callAskPrice,putBidPrice,putAskPrice,callBidIv",
            "XYZ,2027-01-15,50,20,30,4,5,1,1.05,2,2.1,0.31",
        ),
        {},
        BOTH_SIZED,
    ),
    "cboe's quote table": (
        (
            "",
            "Jan 4 2027 @ 16:00 ET,Bid,49.90,Ask,49.95,Size,1x2",
            "Expiration Date,Calls,Net,Bid,Ask,IV,Strike,Puts,Net,Bid,Ask,IV",
            f"Fri Jan 15 2027,{CALL},-0.1,1,1.05,0.3,50.00,{PUT},0.1,2,2.1,0.3",
        ),
        {},
        BOTH,
    ),
    "yfinance through pandas": (
        (
            ",contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,contractSize",
            f"0,{CALL},2026-12-30 15:00:00+00:00,50.0,1.02,1.0,1.05,REGULAR",
            f"1,{PUT},2027-01-04 15:00:00+00:00,50.0,2.02,2.0,2.1,REGULAR",
        ),
        {},
        BOTH,
    ),
    "polygon": (
        (
            "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp",
            f"O:{CALL},301,1.05,30,302,1.0,20,1799096400000000000",
        ),
        {},
        SIZED,
    ),
    "a symbol wins over the Saturday after": (
        (
            "underlying, exchange,optionroot,type,expiration,quotedate,strike,bid,ask",
            f"XYZ,W,{CALL},call,01/16/2027,01/04/2027,50,1,1.05",
            "XYZ,*,,put,01/15/2027,01/04/2027,50,2,2.1",
        ),
        {},
        [(CALL, 100, 105, 10, 10, "W"), (PUT, 200, 210, 10, 10, "*")],
    ),
    "look-alikes": (
        (
            "Underlying Bid,IV Bid,Bid Vol,Bid %,Bid Time,p_bid,Symbol,Bid Price ($),OFFER,Size",
            f"49.9,0.3,0.31,4,15:59,0.4,{CALL},1,1.05,7",
        ),
        {},
        ONE,
    ),
    "headers that hold something else": (
        (
            "underlying,symbol,type,put/call,Exp. Date,Strike Price,bid,ask",
            "49.9,XYZ,American,Call,2027-01-15,50,1,1.05",
        ),
        {},
        ONE,
    ),
    "puts and calls named above": (
        (",,PUTS,,,CALLS,", TWINS[0], "XYZ,2027-01-15,2,2.1,50,1,1.05"),
        {},
        BOTH,
    ),
    "twins by number": (
        TWINS,
        {"call_bid": "3", "call_ask": "4", "put_bid": "6", "put_ask": "7"},
        BOTH,
    ),
    "a strike with no put": (
        ("root,expiry,strike,call bid,call ask,put bid,put ask", "XYZ,2027-01-15,50,1,1.05,,"),
        {},
        ONE,
    ),
    "headers that we do not know": (
        ("Kurse;Stand;Montag;heute", "Kontrakt;Geld;Brief", f"{CALL};1,00;1,05"),
        {"bid": "geld", "ask": "Brief"},
        ONE,
    ),
    "a column switched off": (
        ("series,bid,ask,bid size", f"{CALL},1,1.05,0"),
        {"bid-size": ""},
        ONE,
    ),
}


@pytest.mark.parametrize(("lines", "columns", "rows"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, lines, columns, rows):
    chain = read(*lines, columns=columns)
    assert (chain.rows, chain.warnings) == (rows, [])


@pytest.mark.parametrize(
    ("lines", "says"),
    [
        (DATASHOP, "--chain-column bid=bid_1545 or --chain-column bid=bid_eod"),
        (OPTIONMETRICS, "--chain-column strike_x1000=strike_price or"),
        (OPTIONSDX, "--chain-column root=HEADER (or root=@XYZ for every row)"),
        (TWINS, "bid=3 or --chain-column bid=6; for calls beside puts, give call_bid"),
        (("series,underlying_bid,ask", f"{CALL},49,1"), "--chain-column bid=HEADER"),
        (("series,bid_eod,ask_1545", f"{CALL},1,2"), "--chain-column ask=HEADER"),
        (("series,Bid,Bid Price,ask", f"{CALL},1,2,3"), "--chain-column 'bid=Bid Price'"),
        (("a,b,bid,ask", f"{CALL},{PUT},1,2"), "series=a or --chain-column series=b"),
        (("bid,ask,last", "1,2,3"), "no column holds OSI symbols"),
        (("Kontrakt;Geld;Brief", f"{CALL};1;2"), "the header has 'Kontrakt', 'Geld', 'Brief'"),
    ],
)
def test_an_unclear_header_names_the_flag(refusal, lines, says):
    message = refusal(*lines)
    assert message.startswith("line 1: ")
    assert says in message


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        ({"bidd": "bid"}, "did you mean bid?"),
        ({"bid": "Geld"}, "no column is called 'Geld'"),
        ({"bid": "9"}, "no column is called '9'"),
        ({"bid": "@1"}, "@VALUE only for root"),
        ({"bid": "ask", "ask": "ask"}, "one column to both bid and ask"),
    ],
)
def test_a_wrong_column_flag(refusal, columns, says):
    assert says in refusal("series,bid,ask", f"{CALL},1,2", columns=columns)


def test_a_put_among_the_calls_is_refused(refusal):
    message = refusal(
        "Calls,Bid,Ask,Puts,Bid,Ask", f"{CALL},1,2,{PUT},1,2", f"{PUT},1,2,{CALL},1,2"
    )
    assert message == f"line 3: {PUT} is in the columns of the calls"
