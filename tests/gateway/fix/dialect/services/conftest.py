import pytest

from tests.support.stock import check_against_stock


@pytest.fixture(params=["4.2", "4.4", "5.0"])
def version(request):
    return request.param


@pytest.fixture(autouse=True)
async def _stock_dictionaries(atrex):
    """Every client's QuickFIX checks what it is sent against our dictionaries; this adds theirs."""
    yield
    for client in atrex._clients:
        check_against_stock(client.transcript)
