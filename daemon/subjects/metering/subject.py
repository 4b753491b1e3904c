"""Meter files, the alarm for part of a day, and the list of the stored batches that count."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from operator import attrgetter
from pathlib import Path

from daemon.config.config import Config
from daemon.core.corrections import Correction
from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.kinds import Admission, Concern, Kind, Reading
from daemon.core.subject import Subject
from daemon.core.view import View
from daemon.ledger.disk import write_whole
from daemon.ledger.receipts import Receipt
from daemon.ledger.topics import Record
from daemon.subjects.metering.settings import LAYOUTS, METERS
from daemon.subjects.metering.topics import ASSUMED, READINGS, Stored, Taken, batches_of, day_folder
from formats.metering.flows.opener import flow_of, open_flow
from formats.metering.layouts import Layout, layout_for
from formats.metering.recognise import shape_of
from formats.metering.seal import check_whole
from formats.output import csv_bytes
from formats.tables.sheet import Sheet
from market.settlement.reading_bounds import ReadingRules


def _layout(sheet: Sheet, config: Config | None) -> Layout:
    return layout_for(sheet.file_name, config[LAYOUTS] if config else {})


def _recognise(sheet: Sheet, config: Config | None = None) -> bool:
    return shape_of(sheet, _layout(sheet, config)) is not None


def _read(sheet: Sheet, reading: Reading) -> Taken:
    """A workbook's sheets are read together with the first, so that a repeat among them is seen."""
    from daemon.subjects.metering.store import take_in  # Brings in Polars.

    layout, text = _layout(sheet, reading.config), sheet.text_file
    if flow := text and open_flow(text.path, sheet.file_name, layout, reading.limits):
        return take_in([flow], layout, reading)
    sheets = [each for each in sheet.siblings or [sheet] if _recognise(each, reading.config)]
    return take_in(sheets, layout, reading) if sheet is sheets[0] else Taken()


def _admit(taken: Taken, admission: Admission) -> Iterator[Record]:
    from daemon.subjects.metering.checks import check_in_site

    if taken:
        check_in_site(taken.batches, admission.view, admission.received_at, admission.findings)
    return (READINGS.record(day, name, size) for (day, name), size in taken.items())


def _replaced(taken: Taken, view: View, receipt: int, keys: Sequence[tuple[str, str]]) -> bool:
    from daemon.subjects.metering.store import stands_as

    earlier = view.receipt(receipt)
    return not (earlier and stands_as(taken, view, receipt, earlier.sha256 or ""))


def _concerns(view: View, receipt: Receipt, line: int | None) -> Iterator[Concern]:
    from daemon.subjects.metering.concerns import concerns

    return concerns(view, receipt, line)


def _only_day(taken: Taken) -> date | None:
    return next(iter(taken))[0] if len(taken) == 1 else None


def _watch_part_days(view: View, scope: str) -> Outcome:
    from daemon.subjects.metering.part_days import part_day_alarms
    from daemon.subjects.metering.rebuilding import doubts

    day = date.fromisoformat(scope)
    timetable, doubted = view.config.timetable(day), doubts(view, day)
    if day < view.config.site.first_trading_day:
        return Outcome(alarms=doubted)
    if view.now < timetable.end:
        return Outcome(alarms=doubted, again_at=[timetable.end])
    # It runs again when the day is overdue only if that would make a difference.
    overdue = part_day_alarms(view, day, is_overdue=True)
    if not overdue or view.now >= timetable.metering_due:
        return Outcome(alarms=doubted + overdue)
    alarms = part_day_alarms(view, day, is_overdue=False)
    return Outcome(alarms=doubted + alarms, again_at=[timetable.metering_due])


def _list_batches(view: View, scope: str) -> Callable[[], None]:
    day = date.fromisoformat(scope)
    return partial(_write_list, day_folder(view.site, day), batches_of(view, day))


def _write_list(folder: Path, batches: list[Stored]) -> None:
    """Once every batch of a day is withdrawn, the list has only its headings."""
    for batch in batches:
        check_whole(batch.folder)
    ranked = enumerate(reversed(batches), start=1)
    rows = [(batch.day, batch.folder.name, batch.receipt, rank) for rank, batch in ranked]
    headings = ("trading_day", "batch", "receipt", "precedence")
    if folder.is_dir():
        write_whole(folder / "batches.csv", csv_bytes([headings, *rows]), synced=False)


METERING = Kind(
    name="metering",
    recognise=_recognise,
    recognise_configured=_recognise,
    recognise_bytes=lambda first: flow_of(first) is not None,
    read=_read,
    admit=_admit,
    replaced=_replaced,
    trading_day=_only_day,
    size_limit=attrgetter("metering_bytes"),
    urgent=True,
    in_batches=True,
    assumptions=ASSUMED,
    concerns=_concerns,
)
BATCH_LIST = Duty(
    name="batch_list",
    stage=Stage.REPORTS,
    started_by=[READINGS],
    prepare=_list_batches,
    run=lambda _view, _day: Outcome(),
)
PART_DAYS = Duty(name="part_days", stage=Stage.REPORTS, started_by=[READINGS], run=_watch_part_days)
# The kinds of table that format 1 took without checking a total. "envelope" stands for a file that
# it did not recognise, such as an .xls workbook.
_TABLES = (
    *("envelope", "ntc", "moyle_ntc", "ltcce_assignment", "availability", "despatch"),
    *("fuel_prices", "moyle_assignment", "moyle_consent", "payments", "gb_stack"),
    *("gb_acceptances", "gb_bid_offer_data", "gb_physical_notifications", "gb_market_index"),
    *("gb_adjustment_actions", "gb_price_adjustments", "gb_metered_volumes", "gb_group_take"),
    *("gb_allocated_demand", "gb_balancing_services", "gb_interconnector_volumes"),
    *("gb_contracts", "gb_reallocations"),
)
CORRECTIONS = (
    Correction(name="meter_files", kinds=[METERING.name], topics=[READINGS.name]),
    Correction(name="tables", kinds=_TABLES),
)
SUBJECT = Subject(
    kinds=[METERING],
    duties=[BATCH_LIST, PART_DAYS],
    parts=[LAYOUTS, METERS],
    rule_sets=[ReadingRules],
    corrections=CORRECTIONS,
)
