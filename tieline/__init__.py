"""Tieline's Python interface. See docs/python.md.

With the commands and the files, the names in `__all__` are what Tieline offers. Nothing here
prints, and each part is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import tieline_compat

tieline_compat.share_daemon()

if TYPE_CHECKING:
    from daemon.config.site import SiteError, TielineError
    from daemon.config.tables import ConfigError
    from daemon.core.errors import RefusedError
    from daemon.core.lock import AlreadyRunningError
    from daemon.ledger.alarms import Alarm
    from daemon.ledger.receipts import Receipt
    from daemon.queries.accounts.report import Accounts
    from daemon.queries.explain.lookup import Explanation
    from daemon.queries.replay.verification import Verification
    from daemon.queries.status.overview import Overview
    from daemon.subjects.controls.topics import Pending
    from market.faults import Fault
    from tieline._allocation import AllocatedTrade, Trade, allocate
    from tieline._files import Conversion, MeterReading, check, convert
    from tieline._prices import Prices, price, prices
    from tieline._site import IssuedFile, Pass, Site

__all__ = [
    "Accounts",
    "Alarm",
    "AllocatedTrade",
    "AlreadyRunningError",
    "ConfigError",
    "Conversion",
    "Explanation",
    "Fault",
    "IssuedFile",
    "MeterReading",
    "Overview",
    "Pass",
    "Pending",
    "Prices",
    "Receipt",
    "RefusedError",
    "Site",
    "SiteError",
    "TielineError",
    "Trade",
    "Verification",
    "allocate",
    "check",
    "convert",
    "price",
    "prices",
]

_HOMES = {
    "daemon.config.site": ("SiteError", "TielineError"),
    "daemon.config.tables": ("ConfigError",),
    "daemon.core.errors": ("RefusedError",),
    "daemon.core.lock": ("AlreadyRunningError",),
    "daemon.ledger.alarms": ("Alarm",),
    "daemon.ledger.receipts": ("Receipt",),
    "daemon.queries.accounts.report": ("Accounts",),
    "daemon.queries.explain.lookup": ("Explanation",),
    "daemon.queries.replay.verification": ("Verification",),
    "daemon.queries.status.overview": ("Overview",),
    "daemon.subjects.controls.topics": ("Pending",),
    "market.faults": ("Fault",),
    "tieline._allocation": ("AllocatedTrade", "Trade", "allocate"),
    "tieline._files": ("Conversion", "MeterReading", "check", "convert"),
    "tieline._prices": ("Prices", "price", "prices"),
    "tieline._site": ("IssuedFile", "Pass", "Site"),
}

if not TYPE_CHECKING:  # Or a type checker would take any misspelt name for a real one.

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'tieline' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
