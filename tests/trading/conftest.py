import pytest


@pytest.fixture(params=["4.2", "4.4"])
def version(request):
    return request.param


@pytest.fixture
async def firm(atrex, version):
    return await atrex.client("FIRM", version=version)


@pytest.fixture
async def maker(atrex, version):
    return await atrex.client("MAKER", version=version)
