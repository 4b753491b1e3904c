"""What prices scarcity and reserve: loss of load, STOR windows, demand control and RR auctions."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from formats.balancing import cells
from formats.balancing.cells import WHEN, is_given, optional_number, settlement_period, spot_time
from formats.tables.sheet import Sheet
from formats.tables.table import Entry, Table
from market.balancing.settlement_day import period_at
from market.faults import FaultError, Findings

# A day's price looks back one day for demand control.
LONGEST_STAGE_HOURS = 23

_ELEXONS = ("dataset", "publish_time", "publishing_period_commencing_time")
LOSS_OF_LOAD = Table(
    (*WHEN, "loss_of_load_probability"),
    (*_ELEXONS, "forecast_horizon", "start_time", "derated_margin"),
)
STOR_WINDOWS = Table((*WHEN, "stor_window"))
DEMAND_CONTROL = Table(
    ("demand_control_id", "time_from", "time_to", "volume", "system_management_action_flag"),
    (
        *("level_to", "affected_dso", "instruction_sequence", "revision_number", "amendment_flag"),
        *("m_rid", "demand_control_event_flag", *_ELEXONS),
    ),
)
RESERVE_AUCTIONS = Table(
    (*WHEN, "quarter_hour", "gb_need_met_mw", "activation_price"), ("interconnector_mw",)
)


class ProbabilityRow(NamedTuple):
    """One forecast of a period's Loss of Load Probability."""

    day: date
    period: int
    probability: Decimal
    published: datetime | None
    hours_ahead: int
    line: int


class WindowRow(NamedTuple):
    """Whether a period is in a STOR Availability Window."""

    day: date
    period: int
    is_within: bool
    line: int


class ControlRow(NamedTuple):
    """One stage of a Demand Control Instruction, under the day on which it starts."""

    day: date
    instruction: str
    # Its distribution network and its place in the sequence.
    stage: str
    revision: int
    start: datetime
    # None until its end has been notified.
    end: datetime | None
    from_mw: Decimal
    to_mw: Decimal
    is_system: bool
    line: int


class AuctionRow(NamedTuple):
    """The Replacement Reserve that was activated for one quarter hour."""

    day: date
    period: int
    quarter: int
    need_met: Decimal
    price: Decimal
    interconnectors: Decimal
    line: int


def read_loss_of_load(sheet: Sheet, findings: Findings) -> list[ProbabilityRow]:
    """Read a table of forecasts, such as Insights' LOLPDRM. One with no probability is left out."""

    def row(entry: Entry) -> ProbabilityRow | None:
        when = settlement_period(entry)
        if (probability := optional_number(entry, "loss_of_load_probability")) is None:
            return None
        if not 0 <= probability <= 1:
            message = f"loss_of_load_probability is {probability:f}. Give it from 0 to 1."
            raise FaultError("out_of_range", message)
        published = spot_time(entry, "publish_time") if is_given(entry, "publish_time") else None
        ahead = _whole(entry, "forecast_horizon")
        return ProbabilityRow(*when, probability, published, ahead, entry.line)

    def identity(row: ProbabilityRow | None) -> object:
        return (row.day, row.period, row.published, row.hours_ahead) if row else object()

    return [each for each in LOSS_OF_LOAD.read(sheet, findings, row, identity) if each]


def read_stor_windows(sheet: Sheet, findings: Findings) -> list[WindowRow]:
    """Read a table of the periods that are, or are not, in a STOR Availability Window."""

    def row(entry: Entry) -> WindowRow:
        return WindowRow(*settlement_period(entry), cells.flag(entry, "stor_window"), entry.line)

    return STOR_WINDOWS.read(sheet, findings, row, lambda r: (r.day, r.period))


def read_demand_control(sheet: Sheet, findings: Findings) -> list[ControlRow]:
    """Read a table of Demand Control Instructions, such as Insights' DCI."""
    return DEMAND_CONTROL.read(
        sheet, findings, _stage, lambda r: (r.day, r.instruction, r.stage, r.revision)
    )


def _stage(entry: Entry) -> ControlRow:
    start = spot_time(entry, "time_from")
    end = spot_time(entry, "time_to") if is_given(entry, "time_to") else None
    if end and not start <= end <= start + timedelta(hours=LONGEST_STAGE_HOURS):
        message = f"time_to must be within the {LONGEST_STAGE_HOURS} hours after time_from."
        raise FaultError("bad_time", message)
    from_mw = entry.amount("volume")
    to_mw = entry.amount("level_to") if is_given(entry, "level_to") else from_mw
    if entry.optional("amendment_flag").upper().startswith(("CAN", "DEL")):
        from_mw = to_mw = Decimal(0)
    return ControlRow(
        cells.require_p217(period_at(start)[0]),
        cells.name(entry, "demand_control_id"),
        f"{entry.optional('affected_dso')}/{_whole(entry, 'instruction_sequence')}",
        _whole(entry, "revision_number"),
        start,
        end,
        from_mw,
        to_mw,
        cells.flag(entry, "system_management_action_flag"),
        entry.line,
    )


def read_reserve_auctions(sheet: Sheet, findings: Findings) -> list[AuctionRow]:
    """Read a table of Replacement Reserve Auction Results."""

    def row(entry: Entry) -> AuctionRow:
        if (quarter := entry.whole("quarter_hour")) not in (1, 2):
            raise FaultError("out_of_range", f"quarter_hour is {quarter}. A period has 1 and 2.")
        return AuctionRow(
            *settlement_period(entry),
            quarter,
            entry.number("gb_need_met_mw"),
            entry.number("activation_price"),
            optional_number(entry, "interconnector_mw") or Decimal(0),
            entry.line,
        )

    return RESERVE_AUCTIONS.read(sheet, findings, row, lambda r: (r.day, r.period, r.quarter))


def _whole(entry: Entry, column: str) -> int:
    return entry.whole(column) if is_given(entry, column) else 0
