"""Make registers and meter files. This runs in a process of its own, for the sake of memory."""

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.sites import FIRST_METER, SUPPLIERS
from market.calendar.periods import days, periods

DEMAND = Path(__file__).parents[2] / "shared/data/metering/eirgrid/ni_2023-03_2023-10.csv"
DEMAND_DAY = date(2023, 10, 17)
METERS_AT_ONCE = 50_000
# Of each thousand meters: voltage, class, how many, and the typical kWh in a half hour.
CUSTOMERS = [
    ("0.4", "domestic", 920, 0.19),
    ("0.4", "business", 77, 1.5),
    ("11", "industrial", 2, 40),
    ("33", "industrial", 1, 120),
]
_KINDS = np.repeat(np.arange(len(CUSTOMERS)), [count for _, _, count, _ in CUSTOMERS])


def register(path: Path, meters: int, suppliers: int) -> None:
    """Write a register of so many meters, shared among so many suppliers."""
    number = np.arange(meters)
    kinds = _KINDS[number * 7 % 1000]
    columns = {
        "meter_id": FIRST_METER + number,
        "kind": "supply",
        "owner": pl.Series(SUPPLIERS)[np.random.default_rng(0).integers(suppliers, size=meters)],
        "voltage_kv": pl.Series([customer[0] for customer in CUSTOMERS])[kinds],
        "customer_class": pl.Series([customer[1] for customer in CUSTOMERS])[kinds],
        "from": "2000-04-01",
        "to": None,
    }
    pl.DataFrame(columns).write_csv(path)


def readings(path: Path, meters: int, first: date, last: date, change: str = "") -> None:
    """Write our own layout, a meter at a time, or else `shuffled`, or with 1% `missing`."""
    frames = (frame for day in days(first, last) for frame in _day(meters, day))
    if change == "shuffled":
        frames = iter([pl.concat(frames).sample(fraction=1, shuffle=True, seed=1)])
    elif change == "missing":
        random = np.random.default_rng(1)
        frames = (frame.filter(random.random(frame.height) >= 0.01) for frame in frames)
    _write(path, frames)


def spoilt(path: Path, meters: int, day: date, row: int, change: str) -> None:
    """Write a day in which one row, counted from 1, is `bad` or has `repeated` the first."""
    wrong = {"meter_id": FIRST_METER, "period": 1, "kwh": "999"}

    def frames() -> Iterator[pl.DataFrame]:
        place = row - 1
        for frame in _day(meters, day):
            if 0 <= place < frame.height:
                frame = frame.cast({"kwh": pl.String})
                for column, value in ({"kwh": "1.2.3"} if change == "bad" else wrong).items():
                    frame[place, column] = value
            place -= frame.height
            yield frame

    _write(path, frames())


def files(folder: Path, meters: int, day: date, count: int) -> None:
    """Write a day's readings as so many files of equal size."""
    folder.mkdir()
    each = meters // count * len(periods(day))
    slices = (part for frame in _day(meters, day) for part in frame.iter_slices(each))
    for number, frame in enumerate(slices):
        frame.write_csv(folder / f"readings-{number:04}.csv")


def stamped(path: Path, meters: int, day: date) -> None:
    """A collector's row for each reading, as ESB Networks has it."""
    ends = [period.wall_clock + timedelta(minutes=30) for period in periods(day)]
    stamps = pl.Series([f"{end:%d-%m-%Y %H:%M}" for end in ends])
    columns = {
        "MPRN": "meter_id",
        "Read Value": "kwh",
        "Read Type": pl.lit("Active Import Interval (kWh)"),
        "Read Date and End Time": pl.lit(stamps).gather(pl.col("period") - 1),
    }
    _write(path, (frame.select(**columns) for frame in _day(meters, day)))


def wide(path: Path, meters: int, day: date) -> None:
    """A collector's row for each meter, with a column for each half hour."""
    names = {str(period.number): period.start_label for period in periods(day)}
    frames = (
        frame.pivot("period", index=["meter_id", "trading_day"], values="kwh").rename(names)
        for frame in _day(meters, day)
    )
    _write(path, frames)


def _write(path: Path, frames: Iterator[pl.DataFrame]) -> None:
    with path.open("wb") as out:
        for number, frame in enumerate(frames):
            frame.write_csv(out, include_header=number == 0)


def _day(meters: int, day: date) -> Iterator[pl.DataFrame]:
    count = len(periods(day))
    shape = np.resize(_SHAPE, count)
    for first in range(0, meters, METERS_AT_ONCE):
        number = np.arange(first, min(first + METERS_AT_ONCE, meters))
        random = np.random.default_rng([day.toordinal(), first])
        typical = np.array([customer[3] for customer in CUSTOMERS])[_KINDS[number * 7 % 1000]]
        size = typical * random.lognormal(-0.1, 0.45, len(number))
        wh = 1000 * size[:, None] * shape * random.gamma(3, 1 / 3, (len(number), count))
        columns = {
            "meter_id": np.repeat(FIRST_METER + number, count),
            "trading_day": day,
            "period": np.tile(np.arange(1, count + 1, dtype=np.uint8), len(number)),
            "kwh": pl.Series(wh.ravel().astype(np.int64)).cast(pl.Decimal(18, 3)) / 1000,
        }
        yield pl.DataFrame(columns)


def _shape() -> np.ndarray:
    """Each period's demand over the day's mean: Northern Ireland's own, if it is to hand."""
    if not DEMAND.exists():
        return 1 + 0.3 * np.sin(np.linspace(0, 2 * np.pi, 48, endpoint=False) - 0.6)
    wanted = {str(DEMAND_DAY), str(DEMAND_DAY + timedelta(days=1))}
    rows = csv.reader(DEMAND.read_text().splitlines())
    mw = [
        float(v) for row in rows if row[0] in wanted and row[1] == "SYSTEM_DEMAND" for v in row[2:]
    ]
    half_hours = np.reshape(mw[24:120], (48, 2)).mean(axis=1)
    return half_hours / half_hours.mean()


_SHAPE = _shape()
