"""Ireland's market message 343, which gives smart meters' intervals as XML."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from formats.metering.flows.lines import Reading
from formats.metering.layouts import Layout
from formats.tables.markup import Tag, events
from formats.tables.sheet import too_many_rows
from market.faults import FaultError, quoted

# By attribute, what each code that we know stands for. Any other is refused.
_CODES = {
    "UOM_Code": {"KWT": "kW", "KWH": "kWh", "KVR": "kVAr"},
    "RegisterTypeCode": {"70": "import"},
    "IntervalStatusCode": {"VVAK": "actual", "VEST": "estimated", "VCHG": "estimated"},
}


def understood(layout: Layout) -> dict[str, str]:
    """How the format is read."""
    return {"layout": "Ireland's MM343"}


def readings(path: Path, layout: Layout, most_lines: int) -> Iterator[Reading]:
    """Each reading of a message. The first fault is raised."""
    meter, channel = "", None
    with path.open("rb") as stream:
        tags = (event for event in events(stream) if isinstance(event, Tag))
        for count, tag in enumerate(tags):
            # Each element opens and closes.
            if count > 2 * most_lines:
                raise too_many_rows(most_lines)
            if tag.name == "MPRNLevelInfo":
                meter = tag.attributes.get("MPRN", "").strip()
            elif tag.name == "ChannelInfo":
                channel = _channel(tag, layout) if tag.opens else None
            elif tag.name == "IntervalInfo" and tag.opens:
                yield _reading(tag, meter, channel, layout)
            elif tag.name == "MessageHeader" and tag.opens:
                _check_type(tag.attributes, tag.line)


def _check_type(header: Mapping[str, str], line: int) -> None:
    if (code := header.get("MessageTypeCode", "343")) != "343":
        message = f"This is market message {quoted(code)}. Only 343, of half-hourly data, is read."
        raise FaultError("unrecognised", message, line)


def _channel(tag: Tag, layout: Layout) -> tuple[str, str]:
    """Its unit and direction."""
    if (minutes := tag.attributes.get("MeteringInterval", "")) != "30":
        message = f"MeteringInterval is {quoted(minutes)}, and not 30. Send half-hourly readings."
        raise FaultError("not_half_hourly", message, tag.line)
    unit = _meaning(tag, "UOM_Code", layout)
    return unit, "" if unit in ("kVAr", "reactive") else _meaning(tag, "RegisterTypeCode", layout)


def _reading(tag: Tag, meter: str, channel: tuple[str, str] | None, layout: Layout) -> Reading:
    if channel is None:
        raise FaultError("damaged", "This interval is in no ChannelInfo.", tag.line)
    start, value = (
        tag.attributes.get(name, "").strip()
        for name in ("IntervalPeriodTimestamp", "IntervalValue")
    )
    if not start[:1].isdigit():
        raise FaultError("bad_time", "This interval has no IntervalPeriodTimestamp.", tag.line)
    status = _meaning(tag, "IntervalStatusCode", layout)
    return Reading(tag.line, meter, start, *channel, status, value)


def _meaning(tag: Tag, name: str, layout: Layout) -> str:
    code = tag.attributes.get(name, "").strip()
    if meaning := layout.meaning_of(code) or _CODES[name].get(code):
        return meaning
    if not code and name != "UOM_Code":
        return ""
    raise FaultError(
        "bad_unit" if name == "UOM_Code" else "unknown_code",
        f"{name} is {quoted(code)}, which we do not know. Give it in a layout's `labels`.",
        tag.line,
    )
