"""Keep a released program's imports working, and share the name `daemon` with python-daemon.

Importing this package adds a finder, which answers for the old names in `moved.py` and no others.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from tieline_compat.moved import MODULES, NAMES

_HOMES: dict[str, dict[str, str]] = {}
for _old, _names, _home in NAMES:
    _HOMES.setdefault(_old, {}).update(dict.fromkeys(_names.split(), _home))


def share_daemon() -> None:
    """Make our modules part of `daemon`, even if python-daemon's was found first, elsewhere."""
    ours, found = str(Path(__file__).parents[1] / "daemon"), import_module("daemon")
    if ours not in found.__path__:
        found.__path__.append(ours)


def home_of(module: str) -> str | None:
    """The name that a released module has now, if it has moved."""
    package = module
    while package and package not in MODULES:
        package = package.rpartition(".")[0]
    return MODULES[package] + module.removeprefix(package) if package else None


def forward(module: ModuleType, old: str) -> None:
    """Have a module give those names of the released module `old` that are now elsewhere."""
    earlier = vars(module).get("__getattr__")

    def moved(name: str) -> Any:
        if name in _HOMES[old]:
            home, _, new = _HOMES[old][name].partition(":")
            return getattr(import_module(home), new or name)
        if earlier:
            return earlier(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = moved


class _Finder:
    """Finds and loads the modules that the table names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if home := home_of(name):
            try:
                is_package = hasattr(import_module(home), "__path__")
            except ModuleNotFoundError as error:
                if error.name != home:
                    raise
                return None
            return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]
        if name in _HOMES and (spec := PathFinder.find_spec(name, path)) and spec.loader:
            load = spec.loader.exec_module

            def load_and_forward(module: ModuleType) -> None:
                load(module)
                forward(module, name)

            spec.loader.exec_module = load_and_forward  # type: ignore[method-assign]
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """An old module is the new one itself, and an old package is empty."""
        old = module.__name__
        if not hasattr(module, "__path__"):
            sys.modules[old] = module = sys.modules[home_of(old) or old]
        if old in _HOMES:
            forward(module, old)


sys.meta_path.insert(0, _Finder())
# A package that imports this one is already being loaded.
for _name in _HOMES.keys() & sys.modules.keys():
    if not home_of(_name):
        forward(sys.modules[_name], _name)
