import pytest

from tests.harness import Market, tieline


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's site, with what the demo said. Tests only read it."""
    root = tmp_path_factory.mktemp("demo")
    result = tieline("demo", root)
    assert result.status == 0, result.err
    market = Market(root)
    market.said = result.out
    return market
