import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from daemon.cli.app import OBJECTS_BETWEEN_COLLECTIONS
from tests.harness import Market, tieline

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)

# The workers fill every core already, and the tests' tables are too small to gain from threads.
os.environ.setdefault("POLARS_MAX_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

LONGEST_FILES = ("test_trading_year.py", "test_crashes.py", "test_manual.py", "test_adoption.py")


def pytest_collection_modifyitems(items):
    """The longest go first, so that the workers finish together."""
    items.sort(key=lambda item: item.path.name not in LONGEST_FILES)


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data that lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the outside data in ../shared, which is absent")
    return folder


@pytest.fixture
def market(tmp_path):
    return Market(tmp_path / "site")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's site, with what the demo said. Tests only read it."""
    root = tmp_path_factory.mktemp("demo")
    result = tieline("demo", root)
    assert result.status == 0, result.err
    market = Market(root)
    market.said = result.out
    return market
