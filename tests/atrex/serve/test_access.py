"""An exchange that listens on every address, reached here over loopback."""

import asyncio
import socket
import ssl

import aiomqtt
import httpx
import pytest
import trustme

from tests.support.local import PATIENCE
from tests.support.peer import SERIES, Peer, order
from tests.support.venue import Venue

PASSWORD, WRONG, NEW, TOKEN = "sésame-1", "sesame-2", "sesame-3", "token-" + "4" * 20
ON_THE_WIRE = PASSWORD.encode().decode("latin-1")
AUTHORITY = trustme.CA()
TRUSTING = ssl.create_default_context()
AUTHORITY.configure_trust(TRUSTING)


@pytest.fixture(scope="module")
def shared_venue(tmp_path_factory):
    pem = tmp_path_factory.mktemp("tls") / "both.pem"
    AUTHORITY.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    settings = f"""
        tls_cert = "{pem}"
        control_token = "{TOKEN}"
        log_level = "debug"
        [firms.ACME]
        password = "{PASSWORD}"
        [firms.PLAIN]
    """
    with Venue("--host", "0.0.0.0", settings=settings) as running:
        running.token = TOKEN
        yield running


def attempt(venue, name, fields=""):
    peer = venue.connect(name, tls=TRUSTING)
    return peer, peer.try_logon(f"141=Y|{fields}")


@pytest.mark.parametrize("name", ["STRANGER", "acme", "ACME "])
def test_only_configured_firms_log_on(venue, name):
    assert "not a configured firm" in attempt(venue, name, f"554={ON_THE_WIRE}|")[1][58]
    assert attempt(venue, "PLAIN")[1][35] == "A"


@pytest.mark.parametrize("fields", [f"554={ON_THE_WIRE}|", f"554={PASSWORD}|", "raw"])
def test_a_password_and_a_wrong_one_resets_nothing(venue, fields):
    fields = f"95={len(ON_THE_WIRE)}|96={ON_THE_WIRE}|" if fields == "raw" else fields
    peer, _ = attempt(venue, "ACME", fields)
    assert peer.ask("D", order("a"))[0][150] == "0"
    venue.drop(peer)
    for wrong in "", f"554={WRONG}|", f"554={ON_THE_WIRE}x|":
        assert "password" in attempt(venue, "ACME", wrong)[1][58]
    assert peer.connect().logon(fields).seq == 7  # each Logout has used a number


def test_fix_is_served_over_tls_only(venue):
    socket.create_connection(("127.0.0.1", venue.fix_port)).close()
    plain = venue.connect("PLAIN")
    plain.send("A", "98=0|108=0|141=Y|")
    assert plain.until_closed() == []


def test_a_long_resend_over_tls(venue):
    peer, _ = attempt(venue, "PLAIN")
    for n in range(300):
        peer.send("D", order(f"o{n}", t1="x" * 2000))
    first = [each[17] for each in peer.drain()]
    assert [each[17] for each in peer.ask("2", "7=2|16=301|")] == first


def test_the_control_api_needs_its_token(venue):
    for headers in {}, {"Authorization": f"Bearer {WRONG}"}:
        assert venue.http.post(f"{venue.url}/reset", headers=headers).status_code == 401


def test_the_private_ports_are_on_loopback_and_let_nobody_in(venue):
    sockets = venue.children()["away"].net_connections()
    addresses = [each.laddr for each in sockets if each.status == "LISTEN"]
    assert [each.ip for each in addresses] == ["127.0.0.1"] * 4
    answers = []
    for address in addresses:
        try:
            url = f"http://127.0.0.1:{address.port}/away/AWAY1/reset"
            answers.append(venue.http.post(url).status_code)
        except httpx.TransportError:
            for name in "AWAY1", "AWAY2", "AWAY3":
                peer = Peer(address.port, "ATREX")
                if "TargetCompID" not in (text := peer.try_logon("141=Y|", target=name)[58]):
                    answers.append("password" in text)
                peer.close()
    assert sorted(answers) == [True, True, True, 401]
    assert venue.call("GET", "/health")["status"] == "ok"


@pytest.mark.parametrize("login", [{}, {"username": "atrex", "password": WRONG}])
async def test_outsiders_subscribe_but_cannot_publish_or_leave_a_will(venue, login):
    def client(**options):
        return aiomqtt.Client("127.0.0.1", venue.mqtt_port, timeout=PATIENCE, **options)

    forged = "atrex/quotes/FORGED"
    async with client() as listener:
        await listener.subscribe("atrex/quotes/FORGED")
        async with client(**login) as outsider:
            for qos in 0, 1, 2:
                await outsider.publish(forged, b"x", qos, retain=True)
        # MQTT 3.1.1: CONNECT with a retained will, and then no DISCONNECT.
        parts = (b"dying", forged.encode(), b"x")
        body = b"\0\4MQTT\4\x26\0\0" + b"".join(len(p).to_bytes(2) + p for p in parts)
        reader, writer = await asyncio.open_connection("127.0.0.1", venue.mqtt_port)
        writer.write(bytes([0x10, len(body)]) + body)
        assert await reader.readexactly(4) == b"\x20\2\0\0"
        writer.write_eof()
        await reader.read()
        writer.close()
        await listener.subscribe("atrex/+/FORGED")  # this would bring anything retained
        await listener.subscribe(f"atrex/trades/{SERIES}")
        peer, _ = attempt(venue, "PLAIN")
        peer.ask("D", order("a"))
        peer.ask("D", order("b", t54=2))
        async with asyncio.timeout(PATIENCE):
            assert str((await anext(listener.messages)).topic) == f"atrex/trades/{SERIES}"


def test_secrets_are_in_no_file_and_no_page(venue):
    attempt(venue, "ACME", f"554={WRONG}|")
    peer, _ = attempt(venue, "ACME", f"554={ON_THE_WIRE}|925={NEW}|")
    peer.ask("BE", f"923=1|924=3|553=me|554={ON_THE_WIRE}|925={NEW}|")
    peer.ask("D", order("a", f"0554={WRONG}|90=8|91={NEW}|95=3|96={WRONG}|"))
    peer.ask("D", order("b", f"554={WRONG}|"))
    peer.write(peer.encode("A", f"554={WRONG}|", seq=1).replace(b"35=A", b"35=B"))
    peer.seq = 1
    peer.logon(f"141=Y|95=8|96={WRONG}|")
    venue.call("POST", "/end-of-day")
    files = [path for path in (venue.log, *venue.data_dir.rglob("*")) if path.is_file()]
    pages = ["/firms", "/firms/ACME/messages", "/settings", "/endpoints", "/away", "/metrics", "/"]
    texts = [path.read_bytes() for path in files] + [venue.request("GET", p).content for p in pages]
    assert any(b"\x01554=***\x01" in text for text in texts)
    assert not [text for text in texts if b"same-" in text or TOKEN.encode() in text]
