import httpx
import pytest

from atrex.serve.access import control_token, open_logon
from atrex.settings import load
from atrex.testing import Process


@pytest.fixture
def http(atrex):
    with httpx.Client(base_url=atrex.url, trust_env=False, timeout=60) as http:
        yield http


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "rebound.test", "Origin": "http://rebound.test"},
    ],
)
async def test_a_page_from_another_origin_cannot_drive_it(http, headers):
    assert http.post("/roots/XYZ/halt", headers=headers).status_code == 403
    assert not http.get("/roots").json()["XYZ"]["halted"]


async def test_our_own_page_can_but_not_from_a_frame(http, atrex):
    reply = http.post(
        "/roots/XYZ/halt", headers={"Origin": atrex.url, "Sec-Fetch-Site": "same-origin"}
    )
    assert (reply.status_code, reply.headers["x-frame-options"]) == (200, "DENY")
    assert http.get("/roots").json()["XYZ"]["halted"]


async def test_a_body_may_be_one_mebibyte_and_no_more(http):
    largest = b'{"seed": false}'.ljust(1 << 20)
    assert http.post("/reset", content=largest).status_code == 200
    for content in largest + b" ", iter([largest, b" "]):  # the second has no Content-Length
        reply = http.post("/reset", content=content)
        assert (reply.status_code, "1048576 bytes" in reply.text) == (413, True)


async def test_json_is_read_whatever_curl_calls_it(http):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert http.post("/clock/advance", content='{"ms": 1}', headers=form).status_code == 200
    assert http.post("/clock/advance", content="ms=1").json()["detail"].startswith("body: not JSON")


@pytest.mark.slow
def test_off_loopback_a_token_is_made_needed_kept_and_never_logged():
    with Process("--host", "0.0.0.0") as process:
        file = process.data_dir / "control-token"
        token = file.read_text().strip()
        assert file.stat().st_mode & 0o077 == 0
        process.stop()
        process.start()
        with httpx.Client(base_url=process.url, trust_env=False, timeout=60) as http:
            for path in "/settings", "/metrics", "/firms", "/static/../settings":
                assert http.get(path).status_code == 401
            assert http.post("/sync", headers={"Authorization": "Bearer no"}).status_code == 401
            assert http.post("/sync", headers={"Authorization": f"Bearer {token}"}).is_success
            assert http.get("/health").status_code == 200
        assert token not in process.log.read_text()


@pytest.mark.parametrize(
    ("flags", "anyone_logs_on", "needs_token"),
    [
        ({}, True, False),
        ({"host": "::1"}, True, False),
        ({"host": "0.0.0.0"}, False, True),
        ({"host": "0.0.0.0", "published_on": "127.0.0.1"}, True, False),
        ({"host": "0.0.0.0", "published_on": "0.0.0.0"}, False, True),
        ({"host": "0.0.0.0", "open_logon": True, "open_control": True}, True, False),
        ({"open_logon": False, "control_token": "t"}, False, True),
    ],
)
def test_who_gets_in_follows_the_host(flags, anyone_logs_on, needs_token, tmp_path):
    settings = load(flags=flags | {"data_dir": tmp_path}, environ={})
    assert (open_logon(settings), bool(control_token(settings))) == (anyone_logs_on, needs_token)
