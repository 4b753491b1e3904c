"""A small market for the tests of firm allocation. Amounts are kWh, in period 5 of `files.DAY`.

GENA owns U1 and U2, and GENB owns U3. TRDR holds capacity and has no unit. SUPA and SUPB are
suppliers, and STH and STH2 are Southern.
"""

import json
from collections import Counter
from decimal import Decimal

from formats.ap06.allocated import mwh
from tests import files
from tests.files import DAY, STAMP, lines
from tests.harness import Market, codes

PERIOD = 5
EARLY, ALLOCATED = "2005-11-04T09:00", files.AT_ALLOCATION
# On the day before: each side of Moyle's last change of capacity, Gate Closure, and after it.
EIGHT, TEN, CLOSED, LATER = (f"2005-11-08T{hour}:00" for hour in ("08", "10", "11", "15"))
# Period 5 is from 08:00 to 08:30.
FLOWED = f"{DAY}T09:00"

_PARTIES = {
    "GENA": ("north", "generator", 'exports_from = "U1"'),
    "GENB": ("north", "generator", 'exports_from = "U3"'),
    "TRDR": ("north", "capacity_holder", ""),
    "SUPA": ("north", "supplier", ""),
    "SUPB": ("north", "supplier", ""),
    "STH": ("south", "capacity_holder", ""),
    "STH2": ("south", "capacity_holder", ""),
}
OWNERS = {"U1": "GENA", "U2": "GENA", "U3": "GENB"}
_REGISTER = "".join(
    f'[parties.{id_}]\nname = "{id_.title()} Power"\nside = "{side}"\n'
    f"roles = {json.dumps([role, 'capacity_holder'])}\n{more}\n"
    for id_, (side, role, more) in _PARTIES.items()
) + "".join(
    f'[units.{unit}]\nowner = "{owner}"\nfuel = "gas"\nworks_adjustment = 1\nheat_rate = 0.01\n'
    for unit, owner in OWNERS.items()
)
_METERS = lines(
    "meter_id,kind,owner,voltage_kv,customer_class,from,to", "S1,supply,SUPA,110,a,2004-04-01,"
)


class FirmMarket(Market):
    """Each method that files something leaves it in the inbox, for the next run."""

    def __init__(self, root, *rights):
        """Each right is a party, a route and MW."""
        super().__init__(root)
        self.versions = Counter()
        config = self.root / "config"
        (config / "parties.toml").write_text(
            _REGISTER + "".join(files.entitlement(*r) for r in rights)
        )
        (config / "meters.csv").write_text(_METERS)
        (config / "tariffs.toml").write_text(
            "[[unit_rates]]\nfrom = 2005-04-01\npence_per_kwh = 5\n"
        )
        self.configure("tieline.toml", "[reports]\nfor_parties = false")

    def put(self, content, party=""):
        self.versions["file"] += 1
        self.drop(f"{self.versions['file']:04}.csv", content, party)
        return self

    def at(self, now):
        """Run, and require that every file is accepted. Gives each sender's last receipt."""
        acks = self.run(now)
        assert [ack["reasons"] for ack in acks if ack["status"] != "accepted"] == []
        return {ack["to"]: ack["receipt"] for ack in acks}

    def answer(self, now):
        """Run, and give the codes of the last file's refusal."""
        return codes(self.run(now)[-1]["reasons"])

    def ntc(self, mw, *, only=None, in_service="Y"):
        return self.put(files.ntc(mw, mw, only=only, in_service=in_service))

    def cut(self, mw):
        return self.ntc(mw, only=[PERIOD])

    def moyle_ntc(self, imports=400, exports=80):
        row = f"{DAY},{PERIOD},{imports},{exports}"
        return self.put(lines("trading_day,period,moyle_import_mw,moyle_export_mw", row))

    def available(self, unit, mw):
        return self.put(
            lines("unit,trading_day,period,available_mw", f"{unit},{DAY},{PERIOD},{mw}")
        )

    def ians(self, party, *trades):
        """Each trade is a Northern party, a Southern one and kWh, which is negative northwards."""
        self.versions[party] += 1
        rows = (
            f"D1,{PERIOD},{north},{south},{mwh(max(kwh, 0))},{mwh(max(-kwh, 0))},"
            for north, south, kwh in trades
            if party in (north, south)
        )
        self.drop(*files.ians(party, *rows, version=self.versions[party]), party)
        return self

    def trades(self, *trades, but=()):
        """Both sides of each, except for the parties in `but`."""
        for party in sorted({party for trade in trades for party in trade[:2]}.difference(but)):
            self.ians(party, *trades)
        return self

    def assign(self, holder, route, assignee, mw):
        row = f"{holder},{DAY},{route},{assignee},{mw}"
        return self.put(lines("holder,trading_day,route,assignee,mw", row), holder)

    def nominate(self, unit, kwh, supplier="SUPA"):
        form = files.unit_nomination(OWNERS[unit], unit, supplier, {PERIOD: f"{kwh},{kwh}"})
        return self.put(form, OWNERS[unit])

    def notify(self, holder, direction, kwh, column=""):
        """With STH, on Long Term Units, and all of it in one further column if that is given."""
        amounts = {PERIOD: f"{kwh},{kwh},0,0" + f",{kwh}" * bool(column)}
        return self.put(files.notification(holder, "STH", direction, column, amounts), holder)

    def imports(self, holder, kwh=0, *, transit=0, user="STH", on="Moyle", supplier="SUPA"):
        amounts = {PERIOD: f"{transit},{kwh},{kwh + transit}"}
        return self.put(files.import_nomination(holder, user, on, supplier, amounts), holder)

    def exports(self, holder, unit, kwh, *, user="STH", on="North-South"):
        return self.put(
            files.export_nomination(holder, user, on, unit, {PERIOD: f"{kwh},{kwh}"}), holder
        )

    def decide(self, action, receipt, periods=""):
        self.versions["decision"] += 1
        row = f"{action},{receipt},desk,Reason {self.versions['decision']},{periods}"
        return self.put(lines("decision,receipt,by,reason,periods", row))

    def consent(self, now):
        """Take in what is waiting, which is late, and consent to it. Gives the last consent."""
        for ack in self.run(now):
            self.decide("accept-late", ack["receipt"])
        return self.at(now)["operator"]

    def end(self, *tables):
        """Make the day before the last of some parties or units."""
        for table in tables:
            self.configure("parties.toml", f"[{table}]\nto = 2005-11-08", replacing=f"[{table}]")
        return self

    def withdraw(self, receipt, now):
        self.run(now)
        assert self.command("withdraw", receipt, "--reason", "A slip").status == 0

    def latest(self, kind, party="operator"):
        """The period's rows in a party's latest file of a kind."""
        names = self.names(f"{kind}_*_{party}_{STAMP}.CSV")
        return (
            [row for row in self.rows(names[-1]) if row["period"] == str(PERIOD)] if names else []
        )

    def allocated(self):
        """Each Northern party's allocated kWh."""
        found = Counter()
        for row in self.latest("TRADES"):
            found[row["northern_party"]] += int(row["allocated_kwh"])
        return dict(found)

    def reasons(self):
        return {
            row["northern_party"]: row["reason"] for row in self.latest("TRADES") if row["reason"]
        }

    def on_moyle(self, *holders):
        return [sum(int(row["allocated_kwh"]) for row in self.latest("MOYLE", h)) for h in holders]

    def scheduled(self, unit, item="despatch_level"):
        rows = (row for row in self.latest("SCHEDULE") if row["item"] == item)
        return next(Decimal(row["value"]) for row in rows if row["account"] == unit)

    def told(self, party):
        """The rows of a party's CUTS file, from `filed_by` on."""
        return [",".join(list(row.values())[3:]) for row in self.latest("CUTS", party)]
