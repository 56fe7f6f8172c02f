"""Stops, expiries, minimums, reserves and post only, as tags in and reports out."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from gateway.fix.codec.wire import MalformedError, parse
from gateway.fix.dialect import orders
from gateway.validation import FirmOptions
from tests.support.peer import framed, order
from tests.support.shorthand import S, told, values


def new_order(tags, **changed):
    message = parse(framed(f"35=D|{order('A', f'{tags}|', **changed)}"))
    return orders.new_order("FIRM", FirmOptions(), message)


@pytest.mark.parametrize(
    ("tags", "order_type", "code", "words"),
    [
        ("99=0", "3", "UNSUPPORTED", "OrdType(40)=3 needs StopPx(99)"),
        ("99=1.05", "1", "UNSUPPORTED", "StopPx(99) needs a stop order"),
        ("99=1.005", "4", "BAD_PRICE", "StopPx(99) is 1.005"),
        ("99=-1", "3", "BAD_PRICE", "StopPx(99) is -1"),
        ("110=1.5", "2", "BAD_QUANTITY", "MinQty(110) is 1.5"),
        ("111=-2", "2", "BAD_QUANTITY", "MaxFloor(111) is -2"),
        ("59=1|432=20270105", "2", "UNSUPPORTED", "ExpireDate(432) needs TimeInForce(59)=6"),
    ],
)
def test_a_term_that_cannot_be_taken_is_named(tags, order_type, code, words):
    problem = new_order(tags, t40=order_type).problem
    assert problem[0] == code
    assert words in problem[1]


@pytest.mark.parametrize("tags", ["432=2027-01-05", "432=20270230", "126=20270105", "111=2|111=3"])
def test_a_malformed_term_is_a_session_level_error(tags):
    with pytest.raises(MalformedError):
        new_order(f"59=6|{tags}")


def test_an_expire_time_keeps_its_microseconds_and_is_echoed_in_milliseconds():
    made = new_order("59=6|126=20270115-08:00:00.123456789")
    assert made.expire_time == 1_800_000_000_123_456
    assert made.echo.endswith("126=20270115-08:00:00.123\x01")


async def test_a_stop_is_reported_with_its_own_terms_throughout(firm, maker):
    await maker.sell(9, S, "1.00")
    (accepted,) = await firm.buy(3, S, "1.05", id="A", stop_price="1", min_quantity=2, max_floor=1)
    assert values(accepted, 150, 40, 44, 99, 110, 111) == ["0", "4", "1.05", "1.00", "2", "1"]
    (replaced,) = await firm.replace("A", 4, stop_price="0.95")
    assert values(replaced, 150, 40, 99, 110, 111) == ["5", "4", "0.95", "2", "1"]
    await maker.buy(1, S, "1.00")
    elected, filled = await firm.settle()
    assert (elected.code, *values(elected, 150, 39, 378, 151)) == ("ELECTED", "D", "0", "4", "4")
    assert values(filled, 32, 31, 40, 99) == ["4", "1.00", "4", "0.95"]


async def test_good_till_date_and_time(atrex, firm):
    clock = await atrex.call("GET", "/clock")
    moment = datetime.fromisoformat(clock["time"]).replace(microsecond=0) + timedelta(seconds=5)
    soon, today = f"{moment:%Y%m%d-%H:%M:%S}.000", clock["date"].replace("-", "")
    elsewhere = moment.astimezone(ZoneInfo("Asia/Tokyo"))
    await firm.buy(1, S, "1.00", id="TIME", expire=elsewhere)
    await firm.buy(1, S, "1.00", id="DATE", expire=date.fromisoformat(clock["date"]))
    with pytest.raises(ValueError, match="no time zone"):
        await firm.buy(1, S, "1.00", expire=moment.replace(tzinfo=None))
    assert told(await firm.replace("DATE", 2, tags="59=6|432=20990101")) == ["9 UNSUPPORTED"]
    await atrex.advance(5000)
    (expired,) = await firm.settle()
    assert (expired.code, *values(expired, 11, 150, 39, 126)) == ("EXPIRED", "TIME", "C", "C", soon)
    await atrex.end_of_day()
    (expired,) = await firm.settle()
    assert (expired.code, *values(expired, 11, 59, 432)) == ("EXPIRED", "DATE", "6", today)
    (late,) = await firm.buy(1, S, "1.00", tags="59=6|432=20200101")
    assert (late.code, *values(late, 150, 103)) == ("EXPIRED", "8", "4")


async def test_a_firms_self_trade_option_applies_to_its_orders_and_quotes(atrex, firm):
    await atrex.firm("FIRM", self_trade="cancel_incoming")
    await firm.sell(1, S, "1.00", post_only=True)
    assert told(await firm.buy(1, S, "1.00")) == ["new", "cancelled SELF_TRADE"]
    assert told(await firm.quote(S, bid="1.00"))[1:] == ["cancelled SELF_TRADE"]
    assert told(await firm.buy(1, S, "1.00", tags="18=6")) == ["new", "cancelled WOULD_TRADE"]
