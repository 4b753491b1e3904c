"""Two suppliers with no nominations: NSUP only takes makeup, and NVOL only spills."""

from datetime import date
from decimal import Decimal

from market.calendar.periods import days
from tests.files import lines, numbers
from tests.harness import Market

PARTIES = """
[parties.NSUP]
name = "Lagan Supply"
side = "north"
roles = ["supplier"]

[parties.NVOL]
name = "Sperrin Volt"
side = "north"
roles = ["supplier"]
"""
# At 110 kV each reading counts 1.02 times.
METERS = lines(
    "meter_id,kind,owner,voltage_kv,customer_class,from,to",
    "SHOP,supply,NSUP,110,industrial,2003-04-01,",
    "MILL,plg,NVOL,110,,2003-04-01,",
)
# Every kWh of makeup costs 4p, so that no sum needs Schedule 6.
RULES = "[[rules]]\ntwo_tier_makeup = false\n"
UNIT_RATE = "[[unit_rates]]\nfrom = 2003-04-01\npence_per_kwh = 4\n"
# 16:00 to 16:30, on all but the two days on which the clocks change later in the night.
PERIOD = 21


def small_market(root, first_day, rates="", rules=RULES):
    (root / "config").mkdir(parents=True)
    site = f'[site]\nname = "Small market"\nmode = "simulation"\nfirst_trading_day = {first_day}\n'
    for name, text in {
        "tieline.toml": f"{site}[reports]\nfor_parties = false\n{rules}",
        "parties.toml": PARTIES,
        "meters.csv": METERS,
        "tariffs.toml": UNIT_RATE + rates,
    }.items():
        (root / "config" / name).write_text(text)
    return Market(root)


def takes_part(market, party, dates):
    market.configure("parties.toml", f"[parties.{party}]\n{dates}", replacing=f"[parties.{party}]")


def readings(first, last, **kwh):
    """Each named meter reads its kWh in `PERIOD` of each day, and zero in the others."""
    rows = (
        f"{meter},{day},{n},{amount if n == PERIOD else 0}"
        for day in days(date.fromisoformat(first), date.fromisoformat(last))
        for meter, amount in kwh.items()
        for n in numbers(str(day))
    )
    return lines("meter_id,trading_day,period,kwh", *rows)


def amounts(market, name, level):
    """A statement's rows of one level, added up by charge."""
    found = {}
    for row in market.rows(name):
        if row["level"] == level:
            found[row["charge"]] = found.get(row["charge"], 0) + Decimal(row["amount_gbp"])
    return {charge: str(amount) for charge, amount in found.items()}
