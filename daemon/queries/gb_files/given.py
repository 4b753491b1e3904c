"""The files that `tieline price` is given, each known by its content, in any order.

No file is later than another, so two that say different things of one period are refused.
"""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from daemon.core.errors import RefusedError
from daemon.engine.intake.near_misses import near_miss
from daemon.ledger.topics import Record, Scope, Topic
from daemon.subjects.balancing import acceptances, topics
from daemon.subjects.balancing.files import FILES, FileKind
from daemon.subjects.balancing.kinds import KINDS
from formats.balancing import published, stack
from formats.balancing.published import PublishedRow
from formats.balancing.stack import StackRow
from formats.envelopes.envelope import Enclosure, unpack
from formats.limits import Limits
from formats.tables.json_table import is_json
from formats.tables.opener import open_sheets
from formats.tables.sheet import Sheet
from formats.words import located
from market.balancing.price.comparison import PublishedTagging
from market.faults import Fault, FaultError, Findings, quoted
from market.working import Filed

T = TypeVar("T")

# The other GB files are for Trading Charges, which need a site.
PRICING_TOPICS = (
    *(topics.NOTIFICATIONS, topics.PAIRS, topics.ACCEPTANCES, topics.ADJUSTMENT_ACTIONS),
    *(topics.PRICE_ADJUSTMENTS, topics.MARKET_INDEX, topics.LOSS_OF_LOAD, topics.STOR_WINDOWS),
    *(topics.DEMAND_CONTROL, topics.RESERVE_AUCTIONS),
)
_NEVER = datetime.min.replace(tzinfo=UTC)


class Part(NamedTuple):
    """One sheet's rows of a stack."""

    name: str
    rows: list[StackRow]
    by_side: bool
    # Elexon's own tagging, by line.
    tagging: Mapping[int, PublishedTagging] = {}


class Given:
    """All that some files say. It gives records as a view does. A file's place is its receipt."""

    def __init__(self, paths: Sequence[Path], limits: Limits) -> None:
        self.stacks: list[Part] = []
        self.published: dict[tuple[date, int], PublishedRow] = {}
        self.warnings: list[Fault] = []
        # The names of Insights' answers that have no items.
        self.empty: list[str] = []
        self._names: list[str] = []
        self._publishers: dict[tuple[date, int], int] = {}
        self._filed: dict[tuple[Topic[Any], str], dict[str, list[Filed[Any]]]] = defaultdict(dict)
        for path in paths:
            with tempfile.TemporaryDirectory() as scratch:
                for where, file in _files_in(path, Path(scratch), limits):
                    self._names.append(file.name)
                    self._read(len(self._names) - 1, where, file, limits)

    def records(self, topic: Topic[T], scope: Scope) -> dict[str, Filed[T]]:
        return {key: each[-1] for key, each in sorted(self._under(topic, scope).items())}

    def record(self, topic: Topic[T], scope: Scope, key: str = "") -> Filed[T] | None:
        filed = self._under(topic, scope).get(key)
        return filed[-1] if filed else None

    def history(self, topic: Topic[T], scope: Scope) -> list[Filed[T]]:
        return [filed for each in self._under(topic, scope).values() for filed in each]

    def days(self, *held: Topic[Any]) -> list[date]:
        """The days that have a record of any of some topics."""
        return sorted({date.fromisoformat(scope) for topic, scope in self._filed if topic in held})

    def _under(self, topic: Topic[T], scope: Scope) -> Mapping[str, Sequence[Filed[T]]]:
        return self._filed.get((topic, str(scope)), {})

    def _read(self, place: int, where: str, file: Enclosure, limits: Limits) -> None:
        findings, path = Findings(), file.path
        with findings.at(None):
            if path is None:
                raise FaultError(*(file.fault or Fault("damaged", "It cannot be unpacked.")))
            if path.stat().st_size > limits.table_bytes:
                message = f"A file may have at most {limits.table_bytes:,} bytes. Split it."
                raise FaultError("too_large", message)
            sheets = open_sheets(path, file.name, limits, findings)
            if not [sheet for sheet in sheets if self._take(place, sheet, findings)]:
                raise _unrecognised(sheets)

        def in_words(fault: Fault) -> str:
            return f"{located(where, fault.line)}: {fault.message}"

        if [fault.code for fault in findings.faults] == ["empty"] and path and is_json(path):
            self.empty.append(file.name)
        elif findings.faults:
            raise RefusedError(*map(in_words, findings.faults))
        self.warnings += [each._replace(message=in_words(each)) for each in findings.warnings]

    def _take(self, place: int, sheet: Sheet, findings: Findings) -> bool:
        """Read a sheet, if it is of any kind that is known."""
        if stack.recognise(sheet):
            rows, by_side = stack.read(sheet, findings), stack.comes_by_side(sheet)
            self.stacks.append(Part(sheet.file_name, rows, by_side, stack.read_tagging(sheet)))
        elif published.recognise(sheet):
            for row in published.read(sheet, findings):
                first = self._publishers.setdefault(row[:2], place)
                if _unlined(self.published.setdefault(row[:2], row)) != _unlined(row):
                    raise self._disagreement(first, row.line)
        elif kind := next((each for each in FILES if each.recognise(sheet)), None):
            self._file(place, kind, sheet, findings)
        else:
            return False
        return True

    def _file(self, place: int, kind: FileKind, sheet: Sheet, findings: Findings) -> None:
        records = list(kind.records(kind.read(sheet, findings)))
        if any(each.topic not in PRICING_TOPICS for each in records):
            message = f"This is a {kind.name} file, which only a site uses. Leave it out."
            raise FaultError("wrong_dataset", message)
        if clash := acceptances.first_clash(acceptances.rows_in(records), self):
            raise self._disagreement(*clash)
        for record in records:
            self._add(place, record)

    def _add(self, place: int, record: Record) -> None:
        earlier = self._filed[record.topic, record.scope].setdefault(record.key, [])
        is_joined = record.topic is topics.ACCEPTANCES
        if earlier and not is_joined and _unlined(earlier[0].value) != _unlined(record.value):
            row: Any = record.value[0] if isinstance(record.value, list) else record.value
            raise self._disagreement(earlier[0].receipt, getattr(row, "level", row).line)
        earlier.append(Filed(record.value, place, _NEVER))

    def _disagreement(self, other: int, line: int) -> FaultError:
        message = f"{self._names[other]} gives this otherwise. Give only the one that counts."
        return FaultError("inconsistent", message, line)


def _files_in(path: Path, scratch: Path, limits: Limits) -> list[tuple[str, Enclosure]]:
    """The files in a ZIP file or a mail, or else the file itself, with what to call each."""
    try:
        envelope = unpack(path, scratch, limits)
    except FaultError as error:
        raise RefusedError(f"{path}: {error.fault.message}") from None
    if envelope is None:
        return [(str(path), Enclosure(path.name, path))]
    if not envelope.enclosures:
        raise RefusedError(f"{path}: It holds no file to read.")
    return [(f"{path}: {each.name}", each) for each in envelope.enclosures]


def _unlined(value: Any) -> object:
    """What some rows say, whichever lines they are on."""
    if isinstance(value, list):
        return set(map(_unlined, value))
    if hasattr(value, "level"):
        return value._replace(level=_unlined(value.level))
    return value._replace(line=0)


def _unrecognised(sheets: Iterable[Sheet]) -> FaultError:
    sheet = next((each for each in sheets if each.head), None)
    if sheet and (miss := near_miss(sheet, KINDS)):
        return FaultError(*miss)
    begins = f"It begins {quoted(','.join(sheet.head[0].cells))}" if sheet else "It has no rows"
    return FaultError(
        "unrecognised",
        f"This is no file that a price is made from. {begins}. A stack has the headings "
        f"{', '.join(stack.PLAIN.table.required)}.",
    )
