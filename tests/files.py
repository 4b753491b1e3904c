"""Input files, written as a careful sender would."""

import csv
from datetime import date
from decimal import Decimal

from market.calendar.periods import periods
from tests.formats.reading import as_workbook
from tests.harness import codes

# A Wednesday. Its gate is 12:00 on Monday 7 November, and Gate Closure 11:00 on the Tuesday.
DAY = "2005-11-09"
STAMP = "20051109"
BEFORE_GATE, AT_ALLOCATION = "2005-11-07T09:00", "2005-11-07T16:00"
BEFORE_CLOSURE, AT_CLOSURE = "2005-11-08T10:00", "2005-11-08T11:00"
AFTER_DAY = "2005-11-10T09:00"


def lines(*rows):
    return "".join(f"{row}\r\n" for row in rows)


def numbers(day):
    return range(1, len(periods(date.fromisoformat(day))) + 1)


def ians(party, *rows, day=DAY, version=1, test="N"):
    """The name and content, from rows such as `D1,1,NGEN,STRD,10,0,`."""
    stamp = day.replace("-", "")
    checksum = sum(Decimal(cell) for row in rows for cell in row.split(",")[4:6])
    header = f"H,IANS01,{party},{stamp},{len(rows)},{checksum},20051101090000,20051101090000,{test}"
    return f"IANS_{version:03}_{party}_{stamp}.CSV", lines(header, *rows)


def ntc(north_south, south_north, *, day=DAY, only=None, in_service="Y"):
    rows = (f"{day},{n},{north_south},{south_north},{in_service}" for n in only or numbers(day))
    return lines("trading_day,period,ns_mw,sn_mw,in_service", *rows)


def table(headings, amounts, day=DAY):
    """A form's table. `amounts` has a row's cells by period; other periods are zero."""
    zeros = ",".join("0" for _ in headings.split(","))
    rows = (
        f"{period.start_label},{period.end_label},{amounts.get(period.number, zeros)}"
        for period in periods(date.fromisoformat(day))
    )
    return lines("", f"Start,End,{headings}", *rows)


def _form(title, day, labels, *tables):
    labelled = (f"{label},{value}" for label, value in labels.items())
    return lines(title, *labelled, f"Date on which Trading Day commences,{day}") + "".join(tables)


def unit_nomination(party, unit, suppliers, amounts, day=DAY):
    labels = {"Name of Participating Generator": party, "Name of Generating Unit": unit}
    body = table(f"{suppliers},Local Unit Nomination", amounts, day)
    return _form("Schedule 4 Part 1,Local Unit Nomination", day, labels, body)


def bid(party, unit, start_up, fixed, incremental, day=DAY):
    labels = {"Name of Participating Generator": party, "Name of Generating Unit": unit}
    prices = lines(
        f"Start Up Price (£),{start_up}",
        f"Fixed Price (£/hour),{fixed}",
        f"Incremental Price (£/MWh),{incremental}",
    )
    return _form("Schedule 4 Part 3,Supplemental Energy Bid", day, labels, prices)


def vipp_demand(party, amounts, day=DAY):
    labels = {"Name of Participating Supplier": party}
    body = table("VIPP Demand Nomination", amounts, day)
    return _form("Schedule 3 Part 3,VIPP Demand Nomination", day, labels, body)


def daily_estimate(party, amounts, day=DAY):
    labels = {"Name of Participating Supplier": party}
    return _form("Schedule 3 Part 1,Daily Estimate", day, labels, table("Demand Estimate", amounts))


def _transfer(holder, user, **more):
    return {
        "Name of Interconnector Capacity Holder": holder,
        "Name of Interconnector User": user,
    } | {label.replace("_", " "): value for label, value in more.items()}


def import_nomination(holder, user, on, suppliers, amounts, **more):
    labels = _transfer(holder, user, Interconnector_Connection_Point_identification=on, **more)
    body = table(f"Transit Allocation,{suppliers},Import Nomination", amounts)
    return _form("Schedule 3 Part 2,Import Nomination", DAY, labels, body)


def export_nomination(holder, user, on, columns, amounts, units=""):
    labels = _transfer(holder, user, Interconnector_Connection_Point_identification=on)
    body = table(f"{columns},Export Nomination", amounts)
    return _form("Schedule 4 Part 2,Export Nomination", DAY, labels, body, units)


def notification(holder, user, direction, more_columns, amounts):
    units = "Requested Transfer,Long Term Units,Short Term Units,Superposition Units"
    body = table(",".join(filter(None, (units, more_columns))), amounts)
    return _form(f"Nominated Trade Notification - {direction}", DAY, _transfer(holder, user), body)


def metering(readings, day=DAY):
    """`readings` has each meter's kWh by period; other periods are zero."""
    rows = (f"{m},{day},{n},{kwh.get(n, 0)}" for m, kwh in readings.items() for n in numbers(day))
    return lines("meter_id,trading_day,period,kwh", *rows)


def despatch(unit, kwh, day=DAY):
    """`kwh` has each period's kWh, with any flags after it; other periods are zero."""
    headings = "unit,trading_day,period,despatched_kwh,start_up,synchronised,frequency_transient"
    rows = (f"{unit},{day},{n},{kwh.get(n, 0)}" for n in numbers(day))
    return lines(f"{headings},availability_cut", *rows)


def entitlement(party, route, mw):
    return f'[[entitlements]]\nparty = "{party}"\nroute = "{route}"\nmw = {mw}\n'


def workbook(*texts, edit=None):
    """A sheet for each text."""
    return as_workbook(*(csv.reader(text.splitlines()) for text in texts), edit=edit)


def trade(market, *rows, mw=100):
    """File the NTC and both sides of each row, before the gate. Gives each IANS's receipt."""
    market.drop("ntc.csv", ntc(mw, mw))
    for party in {name for row in rows for name in row.split(",")[2:4]}:
        market.drop(*ians(party, *(row for row in rows if party in row)), party)
    return {ack["to"]: ack["receipt"] for ack in market.run(BEFORE_GATE)}


def faults(market, content, party, now=BEFORE_CLOSURE):
    """Send a form, and give the codes of any refusal."""
    return codes(market.send("form.csv", content, now, party)["reasons"])
