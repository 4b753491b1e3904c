"""SUPA and SUPB on 30 November 2005, whose right bills are £61,200.00 and £122.40.

Each has one meter at 110 kV, where a reading counts 1.02 times, and all makeup costs 5p. SUPA reads
25,000 kWh in each of 48 periods: 1,200,000 × 1.02 × 5p. SUPB reads 50 kWh in each.
"""

import json

from tests.files import lines
from tests.harness import Market

DAY = "2005-11-30"
MONTH_END = "2005-12-01T09:00"
CONTROLS = "[controls]\napprove_above_pounds = 0\n"
PARTICULARS = "".join(
    f'[invoicing.particulars.{id_}]\naddress = "1 Quay Street"\nvat_number = "GB 1"\n'
    'payment_details = "Account 1"\n'
    for id_ in ("NIE", "SUPA", "SUPB")
)
FILES = {
    "parties.toml": "".join(
        f'[parties.SUP{each}]\nname = "Supplier {each}"\nside = "north"\nroles = ["supplier"]\n'
        for each in "AB"
    ),
    "meters.csv": lines(
        "meter_id,kind,owner,voltage_kv,customer_class,from,to",
        "MA,supply,SUPA,110,industrial,2005-04-01,",
        "MB,supply,SUPB,110,industrial,2005-04-01,",
    ),
    "tariffs.toml": (
        "[[unit_rates]]\nfrom = 2005-04-01\npence_per_kwh = 5.0\n"
        "[[vat_rates]]\nfrom = 2005-04-01\npercent = 0\n"
        "[[base_rates]]\nfrom = 2005-04-01\npercent = 4\n"
    ),
}


def readings(day=DAY, periods=range(1, 49), **kwh):
    rows = (f"{meter},{day},{n},{each}" for meter, each in kwh.items() for n in periods)
    return lines("meter_id,trading_day,period,kwh", *rows)


class Suppliers(Market):
    def __init__(self, root, controls=CONTROLS, first_day=DAY):
        if not (root / "config").exists():
            (root / "config").mkdir(parents=True)
            site = (
                f'[site]\nmode = "simulation"\nfirst_trading_day = {first_day}\n{controls}'
                f"[reports]\nfor_parties = false\n{PARTICULARS}[[rules]]\ntwo_tier_makeup = false\n"
            )
            for name, text in {**FILES, "tieline.toml": site}.items():
                (root / "config" / name).write_text(text)
        super().__init__(root)

    def read(self, now=MONTH_END):
        self.send("readings.csv", readings(MA=25000, MB=50), now)
        return self

    def billed(self):
        self.read()
        if self.pending():
            assert self.decide("approve", "--all").status == 0
        return self

    def pending(self):
        result = self.command("pending", "--json")
        assert result.status == 0, result.err
        return json.loads(result.out)

    def effects(self):
        return [(e["party"], e["pounds"]) for each in self.pending() for e in each["effects"]]

    def flags(self):
        return {flag["code"] for each in self.pending() for flag in each["flags"]}

    def decide(self, *arguments):
        return self.command(*arguments, "--reason", "Looked at", "--by", "Aoife")

    def invoices(self):
        """The total of each, by its number."""
        rows = (row for name in self.names("INVOICE_*.CSV") for row in self.rows(name))
        return {row["invoice"]: row["amount"] for row in rows if row["charge"] == "TOTAL"}

    def standing(self):
        return {each["code"] for each in json.loads(self.command("status", "--json").out)["alarms"]}

    def issued(self):
        return [path.name for path in self.outbox() if not path.name.startswith("ACK")]
