import pytest

from tests.daemon.subjects.statements.one_day import OneDay
from tests.daemon.subjects.statements.small_market import readings, small_market
from tests.harness import copy_of

RATES = """
[[system_charges]]
from = 2003-04-01
sss_pence_per_kwh = 0.1
pso_pence_per_kwh = 0.2

[[system_charges]]
from = 2003-04-01
customer_class = "industrial"
sss_pence_per_kwh = 0.2
pso_pence_per_kwh = 0.3

[[administration_charges]]
from = 2005-11-01
to = 2005-11-30
pounds_per_month = 100

[[vat_rates]]
from = 2003-04-01
percent = 17.5

[[base_rates]]
from = 2003-04-01
percent = 5

[[base_rates]]
from = 2006-01-15
percent = 6
"""


@pytest.fixture(scope="session")
def november_as_issued(tmp_path_factory):
    """The last three days of November 2005, stated on 5 December and payable on the 19th.

    Each day NSUP lacks 10,200 kWh, which is £408 of makeup and £51 of System Charges. NVOL spills
    1,020 kWh, which is £8.16.
    """
    market = small_market(tmp_path_factory.mktemp("november"), "2005-11-28", RATES)
    content = readings("2005-11-28", "2005-11-30", SHOP=10_000, MILL=1000)
    market.send("november.csv", content, "2005-12-05T09:00")
    return market


@pytest.fixture
def november(november_as_issued, tmp_path):
    """A copy, which a test may change."""
    return copy_of(november_as_issued, tmp_path / "site")


@pytest.fixture(scope="session")
def january_as_issued(tmp_path_factory):
    return OneDay.make(tmp_path_factory.mktemp("january")).stated()


@pytest.fixture
def january(january_as_issued, tmp_path):
    """The site of `one_day` with NIE-000001 issued, which a test may change."""
    return january_as_issued.copy(tmp_path / "site")
