"""Do once, before forking, what every start would do again. Nothing here may start a thread."""

import gc
from datetime import date
from importlib import import_module

from daemon.config.tables import Table
from daemon.ledger.topics import Topic
from market.calendar.business_days import Calendars

for module in (
    *(
        "daemon.cli.app",
        "daemon.cli.commands.run",
        "daemon.subjects.metering.store",
        "daemon.subjects.metering.totals",
    ),
    *("jinja2", "mimetypes", "numpy.ma", "openpyxl", "pytest", "smtplib", "structlog"),
    *("daemon.subjects.metering.rebuilding", "formats.statements.invoice_pdf"),
    "tests.sabotage",
):
    import_module(module)

for each in gc.get_objects():
    if type(each) is Topic:
        each._adapter  # noqa: B018
    elif type(each) is type(Table) and issubclass(each, Table):
        each.model_rebuild()
for calendar in vars(Calendars()).values():
    calendar.after(date(2005, 11, 9))
gc.freeze()
