from tests.support.shorthand import PUT, SPY, S, told, top, values


async def tops(atrex, *series):
    return [top((await atrex.book(each))["quote"]) for each in series]


async def test_a_quote_is_acknowledged_replaced_and_traded(atrex, firm, maker, version):
    kind = "b" if version == "4.2" else "AI"
    (ack,) = await maker.quote(S, "1.00", "1.10", id="Q1")
    assert values(ack, 35, 117, 297) == [kind, "Q1", "0"]
    await maker.quote(S, "1.01", "1.09", bid_size=3, ask_size=4, id="Q2")
    (refused,) = await maker.quote(S, "1.10", "1.10")
    assert (refused.code, *values(refused, 35, 297)) == ("CROSSED_QUOTE", kind, "5")
    assert await tops(atrex, S) == ["3@1.01 x 4@1.09"]

    await firm.buy(1, S, "1.09")
    (fill,) = await maker.settle()
    assert values(fill, 11, 54, 32, 31, 151) == ["Q2", "2", "1", "1.09", "3"]


async def test_a_quote_obeys_the_range(firm, maker):
    await firm.sell(1, S, "1.00")
    assert told(await maker.quote(S, "1.50", "1.60"))[1:] == ["1@1.00 ATRX", "ATR_POSTED 9@1.05"]


async def test_one_bad_entry_does_not_stop_a_mass_quote(atrex, maker):
    (ack,) = await maker.send(
        "i",
        f"117=M|293=5|294=6|296=2|302=a|295=2|299=1|55={S}|132=1.00|133=1.10"
        f"|299=2|55={PUT}|132=3.01|133=3.10"
        "|302=b|311=SPY|295=1|299=3|541=20270115|201=1|202=500|132=3.01|134=7",
    )
    assert values(ack, 35, 117, 297, 296, 302, 299, 368) == ["b", "M", "0", "1", "a", "2", "8"]
    assert ack.code == "BAD_PRICE"
    assert await tops(atrex, S, PUT, SPY) == ["5@1.00 x 6@1.10", "0@0 x 0@0", "7@3.01 x 0@0"]


async def test_quotes_are_cancelled_by_series_by_root_and_all(atrex, maker, version):
    for series in S, PUT, SPY:
        await maker.quote(series, "1.00", "1.10")
    for left, tags in (2, f"298=1|295=1|55={S}"), (1, "298=3|295=1|55=XYZ"), (0, "298=4"):
        (ack,) = await maker.send("Z", f"117=C{left}|{tags}")
        assert values(ack, 35, 297, 58) == [
            "b" if version == "4.2" else "AI",
            tags[4],
            "1 withdrawn",
        ]
        assert (
            await tops(atrex, S, PUT, SPY)
            == ["0@0 x 0@0"] * (3 - left) + ["10@1.00 x 10@1.10"] * left
        )


async def test_the_response_level_silences_acknowledgements(maker):
    assert await maker.quote(S, "1.10", "1.00", tags="301=0") == []
    assert await maker.quote(S, "1.00", "1.10", tags="301=1") == []
    assert [each.code for each in await maker.quote(S, "1.10", "1.00", tags="301=1")] == [
        "CROSSED_QUOTE"
    ]


async def test_a_firm_can_be_limited_to_orders(atrex, maker):
    await atrex.firm("MAKER", orders_only=True)
    (refused,) = await maker.quote(S, "1.00", "1.10")
    assert (refused[297], refused.code) == ("5", "UNSUPPORTED")
    assert told(await maker.buy(1, S, "1.00")) == ["new"]


async def test_market_data_snapshots_subscriptions_and_refusals(firm, maker):
    await maker.quote(S, "1.00", "1.10")
    snapshot = await firm.send("V", f"262=once|263=0|267=1|269=1|146=1|55={S}")
    assert told(snapshot) == ["0@0 x 10@1.10"]
    await maker.quote(S, "1.01", "1.10")
    assert told(await firm.subscribe(S, PUT, id="live")) == ["10@1.01 x 10@1.10", "0@0 x 0@0"]
    assert [values(each, 35, 281) for each in await firm.subscribe(S, id="live")] == [["Y", "1"]]
    assert told(await firm.subscribe("NOPE270115C00050000")) == ["Y UNKNOWN_SERIES"]
    await maker.quote(S, "1.02", "1.10")
    assert told(await firm.send("V", "262=live|263=2")) == ["10@1.02 x 10@1.10"]
    await maker.quote(S, "1.03", "1.10")
    assert await firm.settle() == []
