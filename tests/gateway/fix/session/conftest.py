import pytest


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
def firm(venue, request):
    """Here a firm is a bare socket, for the bytes that no engine would send."""
    return venue.logon(version=request.param)
