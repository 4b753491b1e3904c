"""The table of a Bid Form. A bid cannot be taken back, so whatever is in doubt is refused.

Each fault is given once, lest the number of faults count the bids.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from formats.tables.cells import heading_key, read_pounds
from formats.tables.sheet import Row, Sheet
from formats.tables.table import is_total
from market.faults import FaultError, Findings
from market.moyle.auction.bids import Bid
from market.moyle.auction.terms import PRICE, PRODUCTS, Product

CAPACITY_UNIT = "Capacity Unit"

_SPELLINGS = {"one": "1", "two": "2", "three": "3", "years": "year", "yr": "year"}
_BY_HEADING = {f"{each.years}year{each.direction}": name for name, each in PRODUCTS.items()}
_BY_HEADING |= {heading_key(name): name for name in PRODUCTS}
_OTHER_UNIT = re.compile(r"(?i)€|\$|eur|kw|mwh|pence|000|£ ?k|(/|per|mw)\W*(unit|year|annum|day)")
_NUMBER = re.compile(r"([0-9]{1,4})(?:[.,]0*|\))?")
_NO_BID = re.compile(r"(?i)£? ?([-–]?|0+([.,]0+)?)|n/?a|nil|none|no bid")
_SPLIT_PRICE = re.compile(r"£?[1-9]\d?,\d{3}(\.\d+)?|£?\d{3,},(?!0$)\d{1,2}")
# More likely two thousand than two pounds.
_DOUBTFUL_PRICE = re.compile(r"£? ?\d{1,3}[.,]\d{3}")
_SUBHEADING = re.compile(r"price|\d*mw|per|gbp|eur|$")
# What the printed form and its Schedule have around the table.
_PRINTED = re.compile(
    "eachunitof|availablecapacity|ihereby|iunderstand|sign|date|from|bidder|name|address|fax"
    "|email|tel|auction"
)


def is_heading(row: Row) -> bool:
    """Whether a row is the headings of a table of bids."""
    return any(map(_is_unit_heading, row.cells)) and any(map(_product, row.cells))


def _is_unit_heading(cell: str) -> bool:
    return heading_key(cell) in ("capacityunit", "capacityunits")


def _product(heading: str) -> Product | None:
    key = heading_key(heading.partition("(")[0])
    key = re.sub("|".join(_SPELLINGS), lambda word: _SPELLINGS[word[0]], key)
    return _BY_HEADING.get(re.sub("moyle|price", "", key))


class BidTable:
    """Reads the bids under a form's headings, and notes the faults of the table."""

    def __init__(self, sheet: Sheet, rows: Sequence[Row], findings: Findings) -> None:
        heading = next(filter(is_heading, rows), None)
        if heading is None:
            message = f"No row has the heading {CAPACITY_UNIT} and a heading for each product."
            raise FaultError("bad_heading", f"{message} Start from `tieline template`.")
        self._sheet, self._rows, self._heading, self._findings = sheet, rows, heading, findings
        self._unit = next(i for i, cell in enumerate(heading.cells) if _is_unit_heading(cell))
        self._products = {i: p for i, cell in enumerate(heading.cells) if (p := _product(cell))}
        self._numbers: set[int] = set()
        self._said: set[str] = set()

    def bids(self) -> tuple[Bid, ...]:
        if len(set(self._products.values())) < len(self._products):
            self._fault("repeated", "Two columns are for one product. Remove one.", self._heading)
        self._check_units(self._heading)
        bids: list[Bid] = []
        for row in self._rows:
            number = _NUMBER.fullmatch(row.cell(self._unit))
            if row.line < self._heading.line:
                if number and self._has_figures(row):
                    message = "A numbered row is above the headings. Move them to the top."
                    self._fault("bad_heading", message, row)
            elif number:
                bids += self._bids_of(row, int(number[1]))
            elif row is not self._heading:
                self._check_unnumbered(row)
        if not bids and not self._said:
            message = "The form has no price. Fill it in, or leave it out."
            self._fault("empty", message, self._heading)
        return tuple(bids)

    def _bids_of(self, row: Row, number: int) -> Iterator[Bid]:
        if number in self._numbers:
            self._fault("repeated", f"Two rows have the same {CAPACITY_UNIT} number.", row)
        self._numbers.add(number)
        self._check_cells(row)
        for place, product in self._products.items():
            if _NO_BID.fullmatch(row.cell(place)):
                continue
            if (price := self._price(row.cell(place))) is None:
                message = (
                    "A price cannot be read for certain. Write each as plain pounds and pence, "
                    "with no thousands separator, formula or words."
                )
                self._fault("bad_price", message, row)
            else:
                yield Bid(product, number, price, row.line)

    def _price(self, text: str) -> Decimal | None:
        try:
            price = read_pounds(text, "", decimal_comma=self._sheet.decimal_comma)
        except FaultError:
            return None
        is_doubtful = price < 1000 and _DOUBTFUL_PRICE.fullmatch(text)
        is_whole_pence = 100 % price.as_integer_ratio()[1] == 0
        return price if price > 0 and is_whole_pence and not is_doubtful else None

    def _check_units(self, row: Row) -> None:
        if any(_OTHER_UNIT.search(row.cell(place)) for place in self._products):
            self._fault("bad_unit", f"Prices must be in {PRICE}.", row)

    def _check_unnumbered(self, row: Row) -> None:
        """It may be a second line of headings, a total or a note, but never a bid."""
        first = heading_key(next(filter(None, row.cells)))
        if is_heading(row):
            self._fault("repeated", "The form has two tables. Make them one.", row)
        elif not self._numbers and _SUBHEADING.match(first) and not self._has_prices(row):
            self._check_units(row)
        elif is_total(row) or _PRINTED.match(first):
            return
        elif self._has_figures(row) or first[:1].isdigit():
            message = f"A row of the table needs its number under {CAPACITY_UNIT}."
            self._fault("missing_value", message, row)
        else:
            message = "Notes are not read. Every bid is taken as unconditional (Moyle 6.7(b))."
            self._findings.warn("passed_over", message)

    def _has_prices(self, row: Row) -> bool:
        return any(self._price(row.cell(place)) for place in self._products)

    def _has_figures(self, row: Row) -> bool:
        return any(re.search(r"\d", row.cell(place)) for place in self._products)

    def _check_cells(self, row: Row) -> None:
        if any(c for i, c in enumerate(row.cells) if i != self._unit and i not in self._products):
            message = (
                "A cell is filled that is under no product's heading. Check the headings, and "
                "remove any note: a bid must be unconditional (Moyle 6.7(b))."
            )
            self._fault("extra_cells", message, row)
        text_file = self._sheet.text_file
        pairs = map(",".join, pairwise(row.cells[self._unit + 1 :]))
        if text_file and text_file.delimiter == "," and any(map(_SPLIT_PRICE.fullmatch, pairs)):
            message = (
                "A comma may have split a price over two columns. Write each price with a "
                "decimal point and its pence, and no comma."
            )
            self._fault("ambiguous", message, row)

    def _fault(self, code: str, message: str, row: Row) -> None:
        if message not in self._said:
            self._said.add(message)
            self._findings.fault(code, message, row.line)
