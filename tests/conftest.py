import re

import pytest

from tests.support.venue import Venue

_TIMESTAMP = re.compile(r"[0-9]{8}-[0-9:]{8}(\.[0-9]+)?")


def pytest_make_parametrize_id(val):
    """A message's time stays out of its test's name, on which parallel workers must agree."""
    if isinstance(val, str) and _TIMESTAMP.search(val):
        return ascii(_TIMESTAMP.sub("TIME", val))[1:-1]
    return None


@pytest.fixture(scope="session")
def shared_venue():
    with Venue(settings='log_level = "warning"') as running:
        yield running


@pytest.fixture
def venue(shared_venue):
    """An empty market. Whatever a test sends it, it must log no error."""
    shared_venue.call("POST", "/reset")
    errors = len(shared_venue.logged("error"))
    yield shared_venue
    shared_venue.hang_up()
    shared_venue.call("POST", "/sync")
    assert shared_venue.logged("error")[errors:] == []


@pytest.fixture(params=["4.2", "4.4"])
def version(request):
    return request.param


@pytest.fixture
async def firm(atrex, version):
    return await atrex.client("FIRM", version=version)


@pytest.fixture
async def maker(atrex, version):
    return await atrex.client("MAKER", version=version)
