"""XML of any length as a stream of tags and text, at a cost in line with its size."""

from collections.abc import Iterator, Mapping
from typing import IO, NamedTuple, NoReturn
from xml.parsers import expat

from formats.limits import MEBIBYTE
from market.faults import FaultError

LONGEST_TAG = MEBIBYTE
DEEPEST = 32
_STEP = 64 * 1024


class Tag(NamedTuple):
    """An element's opening or closing. Names have no prefix."""

    name: str
    opens: bool
    attributes: Mapping[str, str]
    line: int


def events(stream: IO[bytes], *, prefixed: tuple[str, ...] = ()) -> Iterator[Tag | str]:
    """Each tag and piece of text. Attributes keep their prefix if it is among `prefixed`."""
    found: list[Tag | str] = []
    parser, depth, waiting = expat.ParserCreate(), 0, 0

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > DEEPEST:
            raise FaultError("too_large", "The XML is nested too deeply.", parser.CurrentLineNumber)
        plain = {
            key if key.startswith(prefixed) else key.rpartition(":")[2]: value
            for key, value in attributes.items()
        }
        found.append(Tag(name.rpartition(":")[2], True, plain, parser.CurrentLineNumber))

    def closed(name: str) -> None:
        nonlocal depth
        depth -= 1
        found.append(Tag(name.rpartition(":")[2], False, {}, parser.CurrentLineNumber))

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler, parser.buffer_text = found.append, True
    parser.StartDoctypeDeclHandler = _refuse_entities
    piece = stream.read(_STEP).lstrip(b" \t\r\n") or b" "
    while True:
        try:
            parser.Parse(piece, not piece)
        except (expat.ExpatError, LookupError, ValueError):
            message = "The XML is damaged or cut short. Send it again."
            raise FaultError("damaged", message, parser.CurrentLineNumber) from None
        waiting = 0 if found else waiting + len(piece)
        if waiting > LONGEST_TAG:
            message = f"An XML tag or comment may have at most {LONGEST_TAG:,} bytes."
            raise FaultError("too_large", message, parser.CurrentLineNumber)
        yield from found
        found.clear()
        if not piece:
            return
        piece = stream.read(_STEP)


def _refuse_entities(*_: object) -> NoReturn:
    raise FaultError("unrecognised", "The XML declares a document type, which is not taken.")
