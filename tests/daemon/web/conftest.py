import pytest

from tests.daemon.web.browsing import Visitor
from tests.two_suppliers import Suppliers, readings


@pytest.fixture(scope="session")
def visitor(demo):
    """At the demo's site, which tests only read."""
    return Visitor(demo)


@pytest.fixture
def drafted(tmp_path):
    """SUPA's £61,200.00 and SUPB's £122.40 wait for approval. The readings are receipt 1."""
    return Suppliers(tmp_path / "site").read()


@pytest.fixture
def slipped(drafted):
    """Both are billed. Then receipt 3 reads 250,000 kWh for SUPA's 25,000, in period 7."""
    assert drafted.decide("approve", "--all").status == 0
    drafted.send("slip.csv", readings(periods=[7], MA=250000), "2005-12-02T09:00")
    return drafted
