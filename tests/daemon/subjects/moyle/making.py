"""Forms for the tests, and the sample auction."""

from itertools import zip_longest

from tests.harness import ROOT, Market

SAMPLE = ROOT / "config" / "moyle.toml"
HEADINGS = "3 Year Moyle Import,2 Year Moyle Import,1 Year Moyle Import,1 Year Moyle Export"
TERMS = "holder,assignee,direction,moyle_mw,from,to"


def with_auction(root):
    market = Market(root)
    market.configure("moyle.toml", SAMPLE.read_text())
    return market


def bid_form(letter, bidder, three=(), two=(), one=(), export=()):
    prices = zip_longest(three, two, one, export, fillvalue="")
    rows = "".join(f"{n},{','.join(map(str, row))}\n" for n, row in enumerate(prices, start=1))
    return f"Bid Form {letter}\nFrom,{bidder}\nCapacity Unit,{HEADINGS}\n{rows}"


def bid(market, now, letter, bidder, **prices):
    return market.send("bid.csv", bid_form(letter, bidder, **prices), now, bidder)


def ntc(day, import_mw, export_mw=80, periods=range(1, 49)):
    rows = "".join(f"{day},{period},{import_mw},{export_mw}\n" for period in periods)
    return f"trading_day,period,moyle_import_mw,moyle_export_mw\n{rows}"


def nomination(holder, day, direction="Import", **kwh):
    """The same amounts, by supplier or unit, in each of 48 periods."""
    clock = [f"{(6 + n // 2) % 24:02}.{30 * (n % 2):02}" for n in range(49)]
    amounts = ",".join(map(str, (*kwh.values(), sum(kwh.values()))))
    return (
        f"{direction} Nomination\n"
        f"Name of Interconnector Capacity Holder,{holder}\n"
        "Name of Interconnector User,Carrick Generation\n"
        "Interconnector Connection Point identification,Moyle\n"
        f"Date on which Trading Day commences,{day}\n"
        f"Start,End,{','.join(kwh)},{direction} Nomination\n"
    ) + "".join(f"{clock[n]},{clock[n + 1]},{amounts}\n" for n in range(48))
