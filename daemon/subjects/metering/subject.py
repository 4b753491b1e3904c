"""Meter files, and the list that tells other tools which stored batches count."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from operator import attrgetter
from typing import TypeAlias

from daemon.config.config import Config
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.kinds import Admission, Kind, Reading
from daemon.core.subject import Subject
from daemon.core.view import View
from daemon.ledger.disk import write_whole
from daemon.ledger.topics import Record
from daemon.subjects.metering.settings import LAYOUTS, METERS
from daemon.subjects.metering.topics import READINGS, BatchSize, Stored, batches_of
from formats.metering.layouts import Layout, layout_for
from formats.metering.recognise import shape_of
from formats.output import csv_bytes
from formats.tables.sheet import Sheet

Batches: TypeAlias = dict[tuple[date, str], BatchSize]


def _layout(sheet: Sheet, config: Config | None) -> Layout:
    return layout_for(sheet.file_name, config[LAYOUTS] if config else {})


def _recognise(sheet: Sheet, config: Config | None = None) -> bool:
    return shape_of(sheet, _layout(sheet, config)) is not None


def _read(sheet: Sheet, reading: Reading) -> Batches:
    """A workbook's sheets are read together with the first, so that a repeat among them is seen."""
    from daemon.subjects.metering.store import take_in

    sheets = [each for each in sheet.siblings or [sheet] if _recognise(each, reading.config)]
    return take_in(sheets, _layout(sheet, reading.config), reading) if sheet is sheets[0] else {}


def _admit(batches: Batches, admission: Admission) -> Iterator[Record]:
    return (READINGS.record(day, name, size) for (day, name), size in batches.items())


def _replaced(batches: Batches, view: View, receipt: int, keys: Sequence[tuple[str, str]]) -> bool:
    from daemon.subjects.metering.store import is_replaced

    # The same bytes under another layout are other readings.
    if not {(day.isoformat(), name) for day, name in batches} <= set(keys):
        return True
    return any(is_replaced(view, day, name) for day, name in batches)


def _only_day(batches: Batches) -> date | None:
    return next(iter(batches))[0] if len(batches) == 1 else None


def _list_batches(view: View, day: str) -> Callable[[], None]:
    return partial(_write_list, batches_of(view, date.fromisoformat(day)))


def _write_list(batches: list[Stored]) -> None:
    listing = batches[0].folder.with_name("batches.csv")
    ranked = enumerate(reversed(batches), start=1)
    rows = [(batch.day, batch.folder.name, batch.receipt, rank) for rank, batch in ranked]
    headings = ("trading_day", "batch", "receipt", "precedence")
    write_whole(listing, csv_bytes([headings, *rows]), synced=False)


METERING = Kind(
    name="metering",
    recognise=_recognise,
    recognise_configured=_recognise,
    read=_read,
    admit=_admit,
    replaced=_replaced,
    trading_day=_only_day,
    size_limit=attrgetter("metering_bytes"),
    urgent=True,
    in_batches=True,
)
BATCH_LIST = Duty(
    name="batch_list",
    stage=Stage.REPORTS,
    started_by=[READINGS],
    prepare=_list_batches,
    run=lambda _view, _day: Outcome(),
)
SUBJECT = Subject(kinds=[METERING], duties=[BATCH_LIST], parts=[LAYOUTS, METERS])
