"""Build the wheel so that it can share the package `daemon` with python-daemon.

The wheel has no `daemon/__init__.py`, which would overwrite python-daemon's. So nothing of ours has
run when a program imports an old name such as `daemon.books`. Each of those gets a module, written
here from the table of moved names, that hands over to `tieline_compat`.
"""

import runpy
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HAND_OVER = '''"""An old name. See tieline_compat/moved.py."""

import importlib
import sys

import tieline_compat

del sys.modules[__name__]
importlib.import_module(__name__)
'''


class OldNames(BuildHookInterface):
    """Adds a module for each old name that stood directly in `daemon`."""

    def initialize(self, version, build_data):
        self._folder = tempfile.TemporaryDirectory()
        moved = runpy.run_path(str(Path(self.root, "tieline_compat/moved.py")))["MODULES"]
        for name in moved if version == "standard" else ():
            package, _, module = name.rpartition(".")
            if package == "daemon":
                path = Path(self._folder.name, f"{module}.py")
                path.write_text(HAND_OVER)
                build_data["force_include"][str(path)] = f"daemon/{path.name}"

    def finalize(self, version, build_data, artifact_path):
        self._folder.cleanup()
