import tempfile
from pathlib import Path

import pytest

from formats.envelopes.envelope import unpack
from formats.limits import Limits


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    """Unpack some bytes, within the limits given."""
    folder = tmp_path_factory.mktemp("envelopes")

    def run(content, **limits):
        scratch = Path(tempfile.mkdtemp(dir=folder))
        (scratch / "arrival").write_bytes(content)
        return unpack(scratch / "arrival", scratch, Limits(**limits))

    return run


@pytest.fixture(scope="session")
def contents(unpacked):
    """Each enclosure's name, with its bytes or else the code of its fault."""

    def run(content, **limits):
        return [
            (each.name, each.fault.code if each.fault else each.path.read_bytes())
            for each in unpacked(content, **limits).enclosures
        ]

    return run
