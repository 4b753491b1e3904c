"""The example gives the same outputs when every file comes as a workbook with typed cells."""

import csv
import re
from datetime import date, time

from tests.formats.reading import as_workbook
from tests.harness import EXAMPLE
from tests.test_example import issued_files


def typed(cell, *, is_clock):
    if is_clock and re.fullmatch(r"\d\d\.[03]0", cell):
        return time(*map(int, cell.split(".")))
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell


def workbook_of(text):
    rows = csv.reader(text.splitlines())
    return as_workbook(
        [
            [typed(cell, is_clock=place < 2 < len(row)) for place, cell in enumerate(row)]
            for row in rows
        ]
    )


def test_the_example_as_workbooks(market):
    # A file that is sent twice must have the same bytes both times, to be a duplicate.
    saved = {}
    for folder in sorted((EXAMPLE / "arrivals").iterdir()):
        for path in folder.rglob("*.[cC][sS][vV]"):
            if (text := path.read_text(encoding="utf-8")) not in saved:
                saved[text] = workbook_of(text)
            market.drop(f"{path.stem}.xlsx", saved[text], str(path.parent.relative_to(folder)))
        market.run(folder.name)
    assert issued_files(market.root / "outbox") == issued_files(EXAMPLE / "expected")
    expected = csv.DictReader((EXAMPLE / "expected/acks.csv").read_text().splitlines())
    assert sorted((ack["file"][:-5], ack["status"]) for ack in market.acks()) == sorted(
        (row["file"][:-4], row["status"]) for row in expected
    )
