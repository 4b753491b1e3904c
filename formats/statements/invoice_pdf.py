"""An invoice's page as a PDF. It holds no time, and the same page always gives the same bytes."""

import io
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    KeepTogether,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from formats.statements.invoice_page import Page, Row
from formats.tables.sheet import AUTHOR

# PDF's own fonts lack such letters as ŵ and ł, so these are embedded. See fonts/LICENSE.
_PLAIN, _BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
_INK, _GREY, _RULE, _FILL = map(HexColor, ("#1B2733", "#566370", "#B8C2CC", "#E8EDF3"))
_MARGIN = 20 * mm
_WIDTH = A4[0] - 2 * _MARGIN

_TEXT = ParagraphStyle("text", fontName=_PLAIN, fontSize=9.5, leading=13, textColor=_INK)
_STRONG = ParagraphStyle("strong", _TEXT, fontName=_BOLD)
_LABEL = ParagraphStyle("label", _TEXT, textColor=_GREY)
_NOTE = ParagraphStyle("note", _LABEL, fontSize=8.5, leading=11.5, spaceAfter=2)
_TITLE = ParagraphStyle("title", _STRONG, fontSize=21, leading=25)
_NUMBER = ParagraphStyle("number", _LABEL, fontSize=13, leading=25, alignment=TA_RIGHT)


def invoice_pdf(page: Page) -> bytes:
    """Draw an invoice on A4. An ordinary month takes one page."""
    _letters()
    out = io.BytesIO()
    document = BaseDocTemplate(
        out,
        pagesize=A4,
        title=_printable(f"{page.title} {page.number}"),
        author=_printable(page.sides[0][1]),
        subject=page.title,
        creator=AUTHOR,
        lang="en-GB",
        invariant=1,
        # Or the bytes would depend on the machine's zlib.
        pageCompression=0,
        initialFontName=_PLAIN,
    )
    frame = Frame(_MARGIN, _MARGIN, _WIDTH, A4[1] - 2 * _MARGIN, 0, 0, 0, 0)
    document.addPageTemplates(PageTemplate(frames=[frame], onPage=partial(_background, page)))
    document.build([each for part in _parts(page) for each in (part, Spacer(0, 6 * mm))][:-1])
    return out.getvalue()


def _parts(page: Page) -> Iterator[Flowable]:
    yield _table([[_text(page.title, _TITLE), _text(page.number, _NUMBER)]], (0.66, 0.34))
    sides = [
        [_text(heading, _LABEL), _text(name, _STRONG), *map(_text, lines)]
        for heading, name, *lines in page.sides
    ]
    yield _table([sides], (0.5, 0.5), ("RIGHTPADDING", (0, 0), (0, 0), 8 * mm))
    facts = [[_text(label, _LABEL), _text(value)] for label, value in page.facts]
    yield _table(facts, (0.14, 0.86), ("BOTTOMPADDING", (0, 0), (-1, -1), 0))
    if page.charges[1:]:
        yield _figures(page.charges, (0.5, 0.13, 0.19, 0.18), first_figure=2)
    vat = _figures(page.vat, (0.13, 0.19, 0.16), first_figure=1) if page.vat[1:] else ""
    totals = _table(
        page.totals,
        (0.24, 0.2),
        ("ALIGN", (1, 0), (1, -1), "RIGHT"),
        ("FONT", (0, -1), (-1, -1), _BOLD, 10.5),
        ("LINEABOVE", (0, -1), (-1, -1), 0.8, _INK),
        ("TOPPADDING", (0, -1), (-1, -1), 5),
        ("RIGHTPADDING", (-1, 0), (-1, -1), 4),
    )
    yield _table([[vat, totals]], (0.56, 0.44))
    heading, *paragraphs = page.payment
    yield KeepTogether([_text(heading, _STRONG), *map(_text, paragraphs)])
    if page.notes:
        yield KeepTogether([_text(note, _NOTE) for note in page.notes])


def _figures(rows: Sequence[Row], widths: Sequence[float], first_figure: int) -> Table:
    """A table under a shaded heading, with its figures to the right."""
    return _table(
        [rows[0], *((_text(first), *rest) for first, *rest in rows[1:])],
        widths,
        ("FONT", (0, 0), (-1, 0), _BOLD, 9),
        ("BACKGROUND", (0, 0), (-1, 0), _FILL),
        ("ALIGN", (first_figure, 0), (-1, -1), "RIGHT"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.3, _RULE),
        ("LEFTPADDING", (0, 0), (-1, -1), 4),
        ("RIGHTPADDING", (0, 0), (-1, -1), 4),
        has_heading=True,
    )


def _table(
    rows: Sequence[Any], widths: Sequence[float], *style: Any, has_heading: bool = False
) -> Table:
    every = (0, 0), (-1, -1)
    usual: list[Any] = [
        ("FONT", *every, _PLAIN, _TEXT.fontSize, _TEXT.leading),
        ("TEXTCOLOR", *every, _INK),
        ("VALIGN", *every, "TOP"),
        *((f"{side}PADDING", *every, 0) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *every, 2) for side in ("TOP", "BOTTOM")),
    ]
    columns = [_WIDTH * share for share in widths]
    return Table(
        rows,
        columns,
        style=[*usual, *style],
        repeatRows=int(has_heading),
        splitInRow=int(not has_heading),
        hAlign="LEFT",
    )


def _background(page: Page, canvas: Canvas, _document: object) -> None:
    canvas.saveState()
    canvas.setFont(_PLAIN, 8)
    canvas.setFillColor(_GREY)
    footer = f"{_printable(page.number)}, page {canvas.getPageNumber()}"
    canvas.drawRightString(A4[0] - _MARGIN, _MARGIN / 2, footer)
    if page.is_draft:
        canvas.translate(A4[0] / 2, A4[1] / 2)
        canvas.rotate(40)
        canvas.setFont(_BOLD, 150)
        canvas.setFillColor(HexColor("#F6DCDC"))
        canvas.drawCentredString(0, -50, "DRAFT")
    canvas.restoreState()


def _text(words: str, style: ParagraphStyle = _TEXT) -> Paragraph:
    """A user's text is never read as markup."""
    return Paragraph(escape(_printable(words)), style)


def _printable(words: str) -> str:
    """Text in the font's letters. One that it lacks is shown as a mark, and never dropped."""
    letters, whole = _letters(), unicodedata.normalize("NFC", " ".join(words.split()))
    shown = (each for each in whole if unicodedata.category(each) != "Cf")
    return "".join(each if ord(each) in letters else "\ufffd" for each in shown)


@cache
def _letters() -> frozenset[int]:
    """Register the fonts, and give the letters that both have."""
    folder = Path(__file__).with_name("fonts")
    fonts = [TTFont(name, str(folder / f"{name}.ttf")) for name in (_PLAIN, _BOLD)]
    for font in fonts:
        registerFont(font)
    return frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in fonts))
