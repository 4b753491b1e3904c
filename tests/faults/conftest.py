import os
import tempfile
from pathlib import Path

import pytest

from tests.harness import Market
from tests.stored import story

QUICK = "[intake]\nquiet_seconds = 0.05\npatience_seconds = 0.2\nrescan_seconds = 0.1"


@pytest.fixture
def site(market):
    """The example's market, with short waits."""
    market.configure("tieline.toml", QUICK)
    return market


@pytest.fixture
def elsewhere(tmp_path):
    """A folder on another file system."""
    other = Path("/dev/shm")
    if not os.access(other, os.W_OK) or other.stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("needs /dev/shm as a second file system")
    with tempfile.TemporaryDirectory(dir=other) as folder:
        yield Path(folder)


@pytest.fixture(scope="session")
def played(tmp_path_factory):
    """A site that has had every kind of file. It is shared, so change only a copy."""
    return story.play(story.set_up(Market(tmp_path_factory.mktemp("story"))))
