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
    usable = (Path(each) for each in ("/dev/shm", "/tmp") if os.access(each, os.W_OK))
    other = next((each for each in usable if each.stat().st_dev != tmp_path.stat().st_dev), None)
    if other is None:
        pytest.skip("needs /dev/shm or /tmp as a second file system")
    with tempfile.TemporaryDirectory(dir=other) as folder:
        yield Path(folder)


@pytest.fixture(scope="session")
def played(tmp_path_factory):
    """A site that has had every kind of file. It is shared, so change only a copy."""
    return story.play(story.set_up(Market(tmp_path_factory.mktemp("story"))))
