import pytest

from tests.daemon.subjects.balancing.small_market import PARTIES, SETTINGS


@pytest.fixture
def gb(market):
    market.configure("parties.toml", PARTIES)
    market.configure("tieline.toml", SETTINGS)
    return market


@pytest.fixture
def bare(market):
    """A site with no BM Units, which only works out prices."""
    market.configure("tieline.toml", "[gb]")
    return market
