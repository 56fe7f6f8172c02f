"""What real clients send."""

import socket
import struct
from datetime import UTC, datetime

import pytest

from tests.support.peer import SERIES, framed, order, stamp

UTF8 = "Zürich €".encode().decode("latin-1")


@pytest.mark.parametrize("decimals", ["", ".123", ".123456", ".123456789"])
def test_timestamps_have_any_precision(venue, decimals):
    peer, when = venue.connect(), stamp()[:17] + decimals
    assert peer.try_logon(sent_at=when)[35] == "A"
    (report,) = peer.ask("D", order("a", t60=when), sent_at=when)
    assert report[150] == "0"


@pytest.mark.parametrize("seconds", [-300, 300])
@pytest.mark.parametrize("kind", ["A", "D"])
def test_a_clock_that_is_minutes_off_gets_a_logout_with_both_times(venue, seconds, kind):
    peer, when = venue.connect() if kind == "A" else venue.logon(), stamp(seconds)
    peer.send(kind, "98=0|108=30|" if kind == "A" else order("a"), sent_at=when)
    logout = peer.until_closed()[-1]
    assert logout[35] == "5"
    assert when in logout[58]
    ours = datetime.strptime(logout[58].split("here is ")[1][:17] + "Z", "%Y%m%d-%H:%M:%S%z")
    assert abs((datetime.now(UTC) - ours).total_seconds()) < 120
    assert venue.open_orders() == []


@pytest.mark.parametrize(
    ("price", "quantity", "sent_back"),
    [
        (".25", "5.0", ("0.25", "5")),
        ("2.50000", "005", ("2.50", "5")),
        ("1.", "5.", ("1.00", "5")),
        ("0.29", "999999", ("0.29", "999999")),
        ("99999.95", "1", ("99999.95", "1")),
    ],
)
def test_numbers_keep_their_exact_value(firm, price, quantity, sent_back):
    (report,) = firm.ask("D", order("a", t44=price, t38=quantity))
    assert report.of(150, 44, 38) == ("0", *sent_back)


def test_an_average_price_has_no_float_noise(venue):
    peer = venue.logon()
    peer.ask("D", order("a", t54=2, t38=1, t44="0.01"))
    peer.ask("D", order("b", t54=2, t38=2, t44="0.02"))
    reports = peer.ask("D", order("c", t38=3, t44="0.02"))
    assert [each[6] for each in reports if each[11] == "c"] == ["0", "0.01", "0.016667"]


ROOT = {"t55": "XYZ", "t201": 1, "t202": 50}


@pytest.mark.parametrize(
    ("changes", "tag"),
    [
        ({"t44": "1,05"}, 44),
        ({"t44": "1e2"}, 44),
        ({"t44": "NaN"}, 44),
        ({"t44": None}, 44),
        ({"t44": ""}, 44),
        ({"t38": "1E1"}, 38),
        ({"t38": "\xb2"}, 38),
        ({"t60": "20270230-10:00:00"}, 60),
        (ROOT | {"t541": "20270230"}, 541),
        (ROOT | {"t200": "202713", "t205": 15}, 200),
        (ROOT | {"t200": "202702", "t205": 30}, 205),
        # Two faults: the one that could not be echoed in a valid report is the one named.
        (ROOT | {"t541": "20270115", "t200": "20270116", "t202": "5e1"}, 202),
        ({"more": "44=1.01|"}, 44),
        ({"more": "9=x|"}, 9),
        ({"more": "34=99|"}, 34),
        ({"more": "35=5|"}, 35),
        ({"more": "354=9|355=abc|"}, 354),
    ],
)
def test_a_malformed_message_gets_a_reject_that_names_the_tag(venue, firm, changes, tag):
    (reject,) = firm.ask("D", order("a", **changes))
    assert reject.of(35, 45, 371, 372) == ("3", "2", str(tag), "D")
    assert str(tag) in reject[58]
    assert venue.open_orders() == []


@pytest.mark.parametrize(
    ("changes", "begins"),
    [
        ({"t38": -5}, "BAD_QUANTITY: OrderQty(38)"),
        ({"t38": "1.5"}, "BAD_QUANTITY: OrderQty(38)"),
        ({"t38": "9" * 30}, "BAD_QUANTITY: OrderQty(38)"),
        ({"t38": 1_000_000}, "BAD_QUANTITY: 1000000 is outside 1 to 999999"),
        ({"t44": "-1"}, "BAD_PRICE: Price(44)"),
        ({"t44": "1.005"}, "BAD_PRICE: Price(44)"),
        ({"t44": "100000"}, "BAD_PRICE: Price(44)"),
        ({"t55": "XYZ270230C00050000"}, "UNKNOWN_SERIES: Symbol(55)"),
    ],
)
def test_an_unusable_value_gets_a_report(firm, changes, begins):
    (report,) = firm.ask("D", order("a", **changes))
    assert report[150] == "8"
    assert report[58].startswith(begins)


@pytest.mark.parametrize(
    "text", ["caf\xe9", UTF8, "a=b=c", "10=000", "8=FIX.4.4", "%s\n\0\\n", " "]
)
def test_text_is_echoed_byte_for_byte(firm, text):
    (report,) = firm.ask("D", order(text, t1=text))
    assert report.intact
    assert report.of(11, 1) == (text, text)
    (again,) = firm.ask("2", "7=2|16=2|")
    assert again.intact
    assert again.of(11, 1, 43) == (text, text, "Y")
    assert firm.ask("1", f"112={text}|")[0][112] == text


def test_a_data_field_may_hold_separators(firm):
    data = "|38=900|10=000|8=FIX.4.4|9=5|"
    (report,) = firm.ask("D", order("a", f"354={len(data)}|355={data}|"))
    assert report.of(150, 38) == ("0", "5")


def test_a_message_may_be_split_anywhere(venue):
    peer, other = venue.logon(), venue.logon()
    cuts = range(1, len(peer.encode("D", order("000"), seq=1)))
    for cut in cuts:
        data = peer.encode("D", order(f"{cut:03d}"))
        peer.write(data[:cut])
        other.drain()  # by now the exchange has read the first part
        peer.write(data[cut:])
    assert [each.of(11, 150) for each in peer.drain()] == [(f"{n:03d}", "0") for n in cuts]


def test_groups_custom_tags_and_routing_headers(firm):
    header = "50=desk|57=book|115=client|116=trader|142=NY|"
    parties = "453=2|448=A|447=D|452=1|802=1|523=x|803=2|448=B|447=D|452=3|"
    more = f"{parties}78=2|79=X|80=2|79=Y|80=3|386=1|336=DAY|5001=x|20001=y|"
    (report,) = firm.ask("D", header + order("a", more))
    assert report.of(150, 57, 50, 128, 129, 143) == ("0", "desk", "book", "client", "trader", "NY")
    assert report.raw.index(b"\x01143=") < report.raw.index(b"\x0155=")
    assert not {453, 78, 5001} & report.keys()


@pytest.mark.parametrize("how", ["old number", "43=Y|", "97=Y|"])
def test_an_order_sent_again_is_one_order(venue, firm, how):
    firm.ask("D", order("a"))
    if how == "old number":
        firm.send_again("D", order("a"), 2)
    else:
        firm.send("D", how + order("a"))
    assert [each[17] for each in firm.drain()] == (["0"] if how == "97=Y|" else [])
    assert len(venue.open_orders()) == 1


@pytest.mark.parametrize("changes", [{"t54": 2}, {"t55": SERIES.replace("C", "P")}])
def test_a_replace_cannot_change_side_or_series(venue, firm, changes):
    firm.ask("D", order("a"))
    before = venue.open_orders()
    (refusal,) = firm.ask("G", order("b", t41="a", t38=9, **changes))
    assert refusal.of(35, 434, 102, 39) == ("9", "2", "2", "0")
    assert venue.open_orders() == before


@pytest.mark.parametrize("symbol", [SERIES, "XYZ"])
def test_reports_go_on_showing_what_a_replace_leaves_out(firm, symbol):
    firm.ask("D", order("a", t59=1, t1="acct", t77="O"))
    (refusal,) = firm.ask("G", "50=desk|" + order("x", t41="a", t55=symbol, t38=0))
    assert refusal.of(35, 57) == ("9", "desk")
    (report,) = firm.ask("G", "50=desk|" + order("b", t41="a", t55=symbol, t38=9, t77="C"))
    assert report.of(150, 57, 55, 40, 59, 1, 77) == ("5", "desk", SERIES, "2", "1", "acct", "C")
    assert report.raw.count(b"\x0155=") == report.raw.count(b"\x0177=") == 1


def test_a_firm_cannot_cancel_another_firms_order(venue, firm):
    (accepted,) = firm.ask("D", order("a"))
    (refusal,) = venue.logon().ask("F", order("b", t41="a", t37=accepted[37]))
    assert refusal.of(35, 102, 37) == ("9", "1", "NONE")
    assert firm.drain() == []
    assert len(venue.open_orders()) == 1


def test_garbled_bytes_are_skipped_and_use_no_number(firm):
    good = firm.encode("D", order("a"))
    wrong_sum, too_short = good.replace(b"11=a", b"11=b"), good.replace(b"11=a", b"11=abc")
    firm.write(b"\r\n" + wrong_sum + b"8=junk" + too_short + good + b"\n")
    assert [each.of(11, 150) for each in firm.drain()] == [("a", "0")]


def test_an_unknown_type_gets_a_business_reject_and_a_reject_gets_nothing(firm):
    (reject,) = firm.ask("ZZ", "58=x|")
    assert reject.of(35, 372, 380) == ("j", "ZZ", "3")
    assert firm.ask("3", "45=1|") + firm.ask("j", "372=8|380=0|") == []


def test_a_logon_with_a_wrong_checksum_is_told_so_under_its_own_name(venue):
    peer = venue.connect(version="FIX.4.2")
    peer.write(peer.encode("A", "98=0|108=30|").replace(b"108=30", b"108=31"))
    (logout,) = peer.until_closed()
    assert logout.of(8, 35, 56) == ("FIX.4.2", "5", peer.firm)
    assert "CheckSum(10) should be" in logout[58]


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "not valid FIX"),
        (framed("35=D|49=X|56=ATREX|34=1|"), "must be a Logon"),
        (framed("35=A|49=X|56=ATREX|34=1|", "FIX.4.3"), "FIX.4.2 or FIX.4.4"),
        (framed("35=A|49=X|56=ISE|34=1|"), "must be ATREX"),
        (framed("35=A|49=X|56=ATREX|34=1|"), "HeartBtInt(108) not found"),
    ],
)
def test_a_bad_first_message_gets_a_logout_that_says_why(venue, data, says):
    peer = venue.connect()
    peer.write(data)
    (logout,) = peer.until_closed()
    assert says in logout[58]


def test_port_probes_leave_nothing_in_the_log(venue):
    before = venue.log.read_text()
    for port in venue.fix_port, venue.http_port, venue.mqtt_port:
        for abrupt in 0, 1:
            with socket.create_connection(("127.0.0.1", port)) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", abrupt, 0))
    venue.logon().drain()
    venue.call("POST", "/sync")
    assert venue.log.read_text() == before


@pytest.mark.parametrize("name", ["../x", "/", "a b ", "A->B:C", "#/+", "caf\xe9", UTF8, "Z" * 128])
def test_any_comp_id_trades_and_names_no_file(venue, name):
    before = set(venue.folder.rglob("*"))
    peer = venue.logon(name)
    assert peer.ask("D", order("a"))[0].of(56, 150) == (name, "0")
    assert peer.ask("2", "7=2|16=2|")[0].of(56, 11) == (name, "a")
    (new,) = set(venue.folder.rglob("*")) - before - {venue.data_dir / "fix"}
    assert new.parent == venue.data_dir / "fix"
    assert new.stem.replace("-", "_").isidentifier()
