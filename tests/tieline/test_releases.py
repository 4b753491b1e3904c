"""A program written against a release keeps working, and the wheel installs beside others."""

import subprocess
import sys
import sysconfig
import zipfile
from importlib import import_module

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.harness import ROOT
from tieline_compat.moved import MODULES, NAMES


def test_no_released_name_is_lost(shared):
    for release in (shared / "released").glob("*.txt"):
        command = [sys.executable, shared / "tools/surface.py", release]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        *lost, summary = result.stdout.splitlines() or [result.stderr]
        assert " lost of " in summary, result.stderr
        # The list was made on Python 3.11. Later ones give every Enum another signature.
        assert [line for line in lost if "took (value, names, module, qualname," not in line] == []


def test_every_row_of_the_table_leads_somewhere():
    assert all(map(import_module, MODULES))
    lost = [
        (old, n)
        for old, names, _ in NAMES
        for n in names.split()
        if not hasattr(import_module(old), n)
    ]
    assert lost == []


def test_an_old_module_is_the_new_one():
    from daemon.process import doing

    from daemon.engine import duty_runner

    assert (doing, doing.Doer) == (duty_runner, duty_runner.DutyRunner)
    with pytest.raises(ModuleNotFoundError):
        import_module("daemon.process.nothing")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    builder = WheelBuilder(str(ROOT))
    (path,) = builder.build(directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"])
    return zipfile.ZipFile(path)


def test_the_wheel_shares_no_file_with_python_daemon(wheel):
    theirs = {"daemon/__init__.py", "daemon/_metadata.py", "daemon/daemon.py", "daemon/pidfile.py"}
    assert theirs & set(wheel.namelist()) == set()
    assert "tieline/py.typed" in wheel.namelist()


@pytest.mark.parametrize("other", ["absent", "beside", "elsewhere"])
def test_the_wheel_works_with_another_package_named_daemon(wheel, tmp_path, other):
    wheel.extractall(tmp_path / "beside")
    program = "from daemon.books import Books; from daemon.process.running import started"
    if other != "absent":
        (tmp_path / other / "daemon").mkdir(parents=True, exist_ok=True)
        (tmp_path / other / "daemon/__init__.py").write_text("DaemonContext = object")
        program += "; from daemon import DaemonContext"
    if other == "elsewhere":
        program = f"import tieline; {program}"
    # -S leaves out the checkout, which is installed by a .pth file.
    paths = [str(tmp_path / "elsewhere"), str(tmp_path / "beside"), sysconfig.get_path("purelib")]
    command = [sys.executable, "-S", "-P", "-c", f"import sys; sys.path += {paths}; {program}"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
