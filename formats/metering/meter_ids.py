"""Meter ids: what one may be, and a small number for each one in a file."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from formats.metering.columns import FAULTY, Block
from formats.metering.supply_points import PRINTED, core_of
from formats.tables.cells import read_identifier, tidy
from market.faults import Fault, FaultError, quoted

LONGEST_ID = 64
EXPORT_SUFFIX = "-EXPORT"

# Ids that `read_meter_id` would return as they are, unless they are too long.
_PLAIN = r"^[A-Za-z0-9][A-Za-z0-9_/-]*$"
_BARE_MPAN = 13
_UNSEEN = -2
_SLOTS_FOR_A_TEXT = 6
_WORTH_AN_INDEX = 100_000


def read_meter_id(text: str) -> str:
    """A cell as a meter id. Raises `FaultError` if it cannot be one."""
    meter = read_identifier(text, "The meter id")
    if not (meter[0].isalnum() and meter.isprintable()) or "\ufffd" in meter:
        problem = "must start with a letter or a digit, and hold only plain characters"
    elif len(meter.removesuffix(EXPORT_SUFFIX)) > LONGEST_ID:
        problem = f"is over {LONGEST_ID} characters long"
    else:
        return meter
    raise FaultError("bad_meter_id", f"The meter id {quoted(text)} {problem}.")


def cleaned(texts: pl.Series) -> pl.Series:
    """Each text as a meter id, or null if it is not one."""
    if _are_plain(texts).all(ignore_nulls=False):
        return texts
    texts = texts.str.strip_chars(" ")
    unusual = texts.filter(~_are_plain(texts)).unique()
    read = [None if isinstance(meter, Fault) else meter for meter in map(_id_or_fault, unusual)]
    return texts.replace(unusual, pl.Series(read, dtype=pl.String))


def _are_plain(texts: pl.Series) -> pl.Series:
    """A pattern that counted the characters would take longer to compile than to use."""
    return texts.str.contains(_PLAIN) & (texts.str.len_bytes() <= LONGEST_ID)


def printed_among(ids: pl.Series) -> dict[str, str]:
    """The ids that are an MPAN as it is printed, each with its bare digits."""
    longer = ids.filter(ids.str.len_bytes() > _BARE_MPAN)
    printed = longer.filter(longer.str.contains(PRINTED)) if len(longer) else longer
    return {text: core for text in printed if (core := core_of(text)) != text}


def explain(block: Block, column: int, rows: NDArray[np.bool_]) -> None:
    """Note why each of the rows has no meter id."""

    def fault(row: int) -> Fault:
        result = _id_or_fault(block.column(column)[row] or "")
        assert isinstance(result, Fault)
        return result

    block.refuse(rows, fault)


def _id_or_fault(text: str) -> str | Fault:
    try:
        return read_meter_id(tidy(text))
    except FaultError as error:
        return error.fault


class _Index:
    """Finds most of some texts by their hashes, ten times as fast as a Polars category does."""

    def __init__(self, texts: pl.Series, numbers: NDArray[np.int32]) -> None:
        self.texts, self._numbers = texts.rechunk(), numbers
        self._places = np.zeros(1 << (_SLOTS_FOR_A_TEXT * len(texts)).bit_length(), np.uint32)
        self._places[self._slots(texts)] = np.arange(len(texts), dtype=np.uint32)

    def of(self, texts: pl.Series) -> NDArray[np.int32]:
        """`_UNSEEN` for a text that is new, or that lost its slot to another."""
        places = self._places.take(self._slots(texts))
        found = (self.texts.gather(places) == texts).to_numpy()
        return np.where(found, self._numbers.take(places), _UNSEEN)

    def _slots(self, texts: pl.Series) -> NDArray[np.int64]:
        slots: NDArray[np.int64] = texts.hash().to_numpy().view(np.int64) & (len(self._places) - 1)
        return slots


class MeterNumbers:
    """Numbers that stand for ids from one block of a file to the next, given in turn from 0."""

    def __init__(self, spellings: Mapping[str, str] | None = None) -> None:
        """`spellings` has the register's own way of writing any id that it has as printed."""
        self._spellings = dict(spellings or {})
        # Whether any id is not as the file has it.
        self.respelled = False
        self._ids = pl.Series("meter_id", [], pl.String)
        # Codes for texts, once the ids have come out of order. Polars forgets the codes of a
        # type when no series has it, so this is one that does.
        self._coded: pl.Series | None = None
        # By the code of each text, the number of its id.
        self._numbers = np.full(1024, _UNSEEN, np.int32)
        # For a file that keeps coming back to its meters, as one in order of time does.
        self._index: _Index | None = None
        self._met_again = 0

    def __len__(self) -> int:
        """More than the highest number."""
        return len(self._ids)

    def of(self, texts: pl.Series) -> NDArray[np.int32]:
        """The number of each text's meter, or `FAULTY`."""
        runs = texts.fill_null("").rle().struct.unnest()
        numbers = self._next_in_order(runs["value"]) if self._coded is None else None
        if numbers is None:
            numbers = self._found(runs["value"])
        return np.repeat(numbers, runs["len"].to_numpy())

    def exports_of(self, numbers: NDArray[np.int32]) -> NDArray[np.int32]:
        """The numbers of the meters' export channels."""
        distinct, places = np.unique(numbers, return_inverse=True)
        return self.of(self.ids(distinct).str.strip_suffix(EXPORT_SUFFIX) + EXPORT_SUFFIX)[places]

    def ids(self, numbers: NDArray[np.integer]) -> pl.Series:
        """The id of each number."""
        self._ids = self._ids.rechunk()
        return self._ids.gather(numbers)

    def _next_in_order(self, texts: pl.Series) -> NDArray[np.int32] | None:
        """Plain ids that only rise are all new, and need no looking up."""
        known = len(self._ids)
        goes_on = int(known > 0 and len(texts) > 0 and texts[0] == self._ids[-1])
        new = texts[goes_on:]
        chain = pl.concat([self._ids[-1:], new])
        if not (chain[1:] > chain[:-1]).all() or self._as_registered(cleaned(new)) is not new:
            return None
        self._add(new)
        return np.arange(known - goes_on, len(self._ids), dtype=np.int32)

    def _add(self, ids: pl.Series) -> None:
        # The sum is a copy, which lets go of the block that the ids came in.
        self._ids.append(ids + "")

    def _found(self, texts: pl.Series) -> NDArray[np.int32]:
        if self._index:
            numbers = self._index.of(texts)
            missed = numbers == _UNSEEN
            numbers[missed] = self._looked_up(texts.filter(pl.Series(missed)))
        else:
            numbers = self._looked_up(texts)
        if self._met_again > max(_WORTH_AN_INDEX, len(self._numbers) // 4):
            self._renew_index()
        return numbers

    def _looked_up(self, texts: pl.Series) -> NDArray[np.int32]:
        codes = self._codes(texts)
        unseen = self._numbers[codes] == _UNSEEN
        self._met_again += len(codes) - int(np.count_nonzero(unseen))
        if unseen.any():
            self._learn(texts.filter(pl.Series(unseen)), codes[unseen])
        return self._numbers[codes]

    def _renew_index(self) -> None:
        self._met_again, codes = 0, np.flatnonzero(self._numbers != _UNSEEN)
        if not self._index or len(codes) > 1.01 * len(self._index.texts):
            self._index = _Index(self._texts(codes), self._numbers[codes])

    def _texts(self, codes: NDArray[np.integer]) -> pl.Series:
        assert self._coded is not None
        return pl.Series(codes, dtype=pl.UInt32).cat.to(self._coded.dtype).cast(pl.String)

    def _codes(self, texts: pl.Series) -> NDArray[np.uint32]:
        if self._coded is None:
            self._coded = pl.Series([""], dtype=pl.Categorical(pl.Categories.random()))
            earlier = self._codes(self._ids)
            self._numbers[earlier] = np.arange(len(earlier))
        codes: NDArray[np.uint32] = texts.cast(self._coded.dtype).to_physical().to_numpy()
        if (short := int(codes.max(initial=0)) + 1 - len(self._numbers)) > 0:
            more = short + len(self._numbers) // 4
            self._numbers = np.pad(self._numbers, (0, more), constant_values=_UNSEEN)
        return codes

    def _learn(self, texts: pl.Series, codes: NDArray[np.uint32]) -> None:
        ids = self._as_registered(cleaned(texts))
        own = codes if ids is texts else self._codes(ids.fill_null(""))
        is_id = ids.is_not_null().to_numpy()
        new = np.unique(own[is_id & (self._numbers[own] == _UNSEEN)])
        self._numbers[new] = np.arange(len(self._ids), len(self._ids) + len(new))
        self._add(self._texts(new))
        self._numbers[codes] = np.where(is_id, self._numbers[own], FAULTY)

    def _as_registered(self, ids: pl.Series) -> pl.Series:
        for changes in (printed_among(ids), self._spellings):
            if changes:
                ids, self.respelled = ids.replace(changes), True
        return ids
