"""A short history that uses every kind of file: one Trading Day, which is also a whole month."""

from datetime import date
from typing import NamedTuple

from tests import files
from tests.daemon.subjects.balancing import small_market as gb
from tests.daemon.subjects.moyle.making import TERMS, bid_form
from tests.files import entitlement, lines
from tests.formats.envelopes.building import eml, zipped

# A Wednesday, like `files.DAY`, and late enough for GB's rules.
DAY = "2011-11-30"
METERS = lines(
    "meter_id,kind,owner,voltage_kv,customer_class,from,to",
    "S1,supply,NSUP,110,industrial,2004-04-01,",
    "V1,supply,NVOL,110,industrial,2004-04-01,",
    "G1,unit,GT1,,,2004-04-01,",
    "G2,unit,GT2,,,2004-04-01,",
)
AUCTION = """
[auctions.2011]
starts = 2011-11-01
unit_mw = 5
reserve_price = 1750
reserve_month = "2004-10"
index_month = "2004-10"
bidders = ["NGEN", "NPOW"]

[[auctions.2011.iterations]]
closes = 2011-10-20T10:00:00
offered_mw = { import_1_year = 5 }

[rpi]
2004-10 = 188.6
"""
RATES = """
[[system_charges]]
from = 2011-04-01
sss_pence_per_kwh = 0.3
pso_pence_per_kwh = 0.2

[[vat_rates]]
from = 2011-04-01
percent = 17.5

[[base_rates]]
from = 2011-04-01
percent = 4.5
"""


class File(NamedTuple):
    party: str
    name: str
    content: str | bytes


def set_up(market):
    (market.root / "config/meters.csv").write_text(METERS)
    market.configure("tieline.toml", DAY, replacing="2005-10-28")
    market.configure("tieline.toml", gb.SETTINGS)
    market.configure("parties.toml", "2012-03-31", replacing="2006-03-31")
    market.configure("parties.toml", gb.PARTIES)
    market.configure("parties.toml", entitlement("NSUP", "MOYLE_EXPORT", 20))
    market.configure("parties.toml", entitlement("NVOL", "NS", 25))
    market.configure("parties.toml", '[[vipp_contracts]]\nparty = "NSUP"\nmw = 20')
    market.configure("moyle.toml", AUCTION)
    market.configure("tariffs.toml", RATES)
    return market


def _auction():
    yield File("NGEN", "bid.csv", bid_form("A", "NGEN", one=[2200]))
    yield File("NPOW", "bid.csv", bid_form("A", "NPOW", one=[1913]))


def _assignment():
    for party in ("NVOL", "NSUP"):
        yield File(party, "signed.csv", lines(f"{TERMS},signed_by", f"{_ASSIGNED},{party}"))


_ASSIGNED = f"NVOL,NSUP,import,5,{DAY},{DAY}"


def _postings():
    yield File("", "consent.csv", lines(f"{TERMS},answered_on", f"{_ASSIGNED},2011-11-22"))
    trip = (
        "generator,unit,supplier,first_trading_day,last_trading_day",
        f"NGEN,GT1,NSUP,{DAY},{DAY}",
    )
    yield File("", "trip.csv", lines(*trip))
    yield File("", "ntc.csv", files.ntc(45, 45))
    moyle = (f"{DAY},{period},400,80" for period in files.numbers(DAY))
    yield File("", "moyle.csv", lines("trading_day,period,moyle_import_mw,moyle_export_mw", *moyle))


def _trades():
    trades = {"NGEN": "D1,1,NGEN,STRD,20,0,", "NVOL": "D1,1,NVOL,STRD,9.774,0,"}
    assigned = lines("holder,trading_day,route,assignee,mw", f"NGEN,{DAY},NS,NPOW,20")
    yield File("NGEN", "assignment.csv", assigned)
    for party, row in trades.items():
        yield File(party, *files.ians(party, row, day=DAY))
    name, content = files.ians("STRD", *trades.values(), "D1,2,NSUP,STRD,0,1,", day=DAY)
    yield File("STRD", "mail.eml", eml({name: content.encode()}, "trading@strd.example"))
    notified = files.notification("NSUP", "STRD", "Import", "NSUP", {2: "1000,0,0,1000,1000"})
    yield File("NSUP", "notification.csv", notified)
    yield File("NSUP", "note.txt", "This is no kind of file.")


def _trading_data():
    imported = {1: "10200,3000,5000,18200"}
    form = files.import_nomination("NVOL", "Ayr", "Moyle", "NSUP,NVOL", imported)
    yield File("NVOL", "import.csv", form)
    form = files.export_nomination("NSUP", "Ayr", "Moyle", "NSUP", {1: "5000,5000"})
    yield File("NSUP", "export.csv", form)
    yield File("NSUP", "vipp.csv", files.vipp_demand("NSUP", {1: 4887}))
    yield File("NSUP", "estimate.csv", files.daily_estimate("NSUP", {1: 31000}))
    yield File("NGEN", "gt1.csv", files.unit_nomination("NGEN", "GT1", "NSUP", {1: "20000,20000"}))
    yield File("NGEN", "bid.csv", files.bid("NGEN", "GT1", 0, 0, 30))
    yield File("NPOW", "gt2.csv", files.unit_nomination("NPOW", "GT2", "NVOL", {}))
    yield File("NPOW", "bid.csv", files.bid("NPOW", "GT2", 0, 0, 41))
    yield File(
        "", "available.csv", lines("unit,trading_day,period,available_mw", f"GT1,{DAY},1,200")
    )


def _decision():
    yield File(
        "", "decision.csv", lines("decision,receipt,by,reason,periods", "reject,21,desk,Fault,1")
    )


def _controls():
    yield File("", "control.csv", lines("control,target,by,reason", "rework,2011-11,desk,Checked"))


def _after_the_day():
    yield File("", "despatch.csv", files.despatch("GT1", {1: 48500}))
    yield File("", "despatch 2.csv", files.despatch("GT2", {5: 7331}))
    yield File("", "gas.csv", lines("index,date,value", f"gas,{DAY},40"))
    yield File("", "readings.csv", readings(30000))


def readings(supplied):
    return files.metering(
        {"G1": {1: 50000}, "G2": {5: 7919}, "S1": {1: supplied}, "V1": {1: 2000}}, DAY
    )


def _great_britain():
    day = date.fromisoformat(DAY)

    def at_noon(columns, row):
        return gb.by_period(columns, row, day=day, periods=[25])

    tables = gb.files(day) | gb.later_files(day)
    tables |= {
        "actions.csv": at_noon("id,price,volume,so_flag", "1,70,5,N"),
        "adjustments.csv": at_noon("buy_price_adjustment,sell_price_adjustment", "1,0"),
        "services.csv": at_noon("bm_unit,balancing_services_mwh", "T_GEN-1,1"),
        "take.csv": gb.by_period("gsp_group,take_mwh", "_A,1100", day=day),
        "shares.csv": at_noon(
            "bm_unit,subsidiary_party,fixed_mwh,percentage", "T_GEN-1,TRADER,1,0"
        ),
        f"stack_{DAY}_26.csv": lines(
            "side,id,acceptance_id,pair_id,cadl_flag,so_flag,stor_flag,original_price,volume,tlm",
            "offer,T_GEN-1,7,1,N,N,N,70,10,0.99",
        ),
    }
    return (File("", f"gb {name}", content) for name, content in tables.items())


def _correction():
    yield File("", "readings.zip", zipped({"corrected.csv": readings(31000)}))


def _payment():
    yield File("", "paid.csv", lines("invoice,paid_on,amount", "NIE-000001,2012-01-03,1.00"))


def _on_the_day(file):
    text = file.content
    return file._replace(content=text.replace(files.DAY, DAY)) if isinstance(text, str) else file


# What arrives at each time. The last is the site's clock when the story ends.
STORY = {
    now: [*map(_on_the_day, arrivals)]
    for now, arrivals in {
        "2011-10-19T09:00": _auction(),
        "2011-11-21T09:00": _assignment(),
        "2011-11-22T09:00": _postings(),
        "2011-11-28T09:00": _trades(),
        "2011-11-29T10:00": _trading_data(),
        "2011-11-29T10:30": _decision(),
        "2011-12-01T09:00": [*_after_the_day(), *_great_britain()],
        "2011-12-30T09:00": _correction(),
        "2012-01-04T09:00": [*_payment(), *_controls()],
    }.items()
}


def play(market, edit=lambda file: [file]):
    """`edit` gives the files to send in place of each."""
    for now, arrivals in STORY.items():
        for party, name, content in (each for file in arrivals for each in edit(file)):
            market.drop(name, content, party)
        market.run(now)
    return market
