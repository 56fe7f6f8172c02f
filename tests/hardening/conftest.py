import pytest

from tests.hardening.venue import Venue


@pytest.fixture(scope="package")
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


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
def firm(venue, request):
    return venue.logon(version=request.param)
