"""A site whose first Trading Day is 31 January 2006, with one supplier.

SUPA's meter reads 200,000 kWh in period 5, which counts 1.02 times. At 4p for makeup and 1p of
System Charges, NIE-000001 of 1 February is £10,200, due on the 15th. The base rate is 4%.
"""

import json
import shutil
from pathlib import Path

from tests.files import lines
from tests.harness import Market

DAY, STATED = "2006-01-31", "2006-02-01T09:00"
SYSTEM_CHARGES = """
[[system_charges]]
from = 2005-04-01
customer_class = "industrial"
sss_pence_per_kwh = 0.5
pso_pence_per_kwh = 0.5
"""
BASE_RATE = "[[base_rates]]\nfrom = 2005-04-01\npercent = 4\n"
VAT = "[[vat_rates]]\nfrom = 2005-04-01\npercent = 17.5\n"
PARTICULARS = """
[invoicing.particulars.NIE]
name = "Example Electricity plc"
address = "1 Example Street, Belfast"
vat_number = "GB 000 0000 00"
payment_details = "Sort code 00-00-00, account 00000000"

[invoicing.particulars.SUPA]
address = "2 Sráid na Mara, Dún Laoghaire"
"""


class OneDay(Market):
    @classmethod
    def make(cls, root, rates=BASE_RATE, *, first=DAY, meters=(), parties="", settings=""):
        (config := Path(root) / "config").mkdir(parents=True)
        for name, text in {
            "tieline.toml": f'[site]\nmode = "simulation"\nfirst_trading_day = {first}\n'
            f"[reports]\nfor_parties = false\n[[rules]]\ntwo_tier_makeup = false\n{settings}",
            "parties.toml": '[parties.SUPA]\nname = "Supplier A"\nside = "north"\n'
            f'roles = ["supplier", "capacity_holder"]\n{parties}',
            "meters.csv": lines(
                "meter_id,kind,owner,voltage_kv,customer_class,from,to",
                "MA,supply,SUPA,110,industrial,2005-04-01,",
                *meters,
            ),
            "tariffs.toml": "[[unit_rates]]\nfrom = 2005-04-01\npence_per_kwh = 4\n"
            f"{SYSTEM_CHARGES}{rates}",
        }.items():
            (config / name).write_text(text)
        return cls(root)

    def stated(self, now=STATED, **kwh):
        self.drop("readings.csv", readings(**kwh or {"MA": 200_000}))
        self.run(now)
        return self

    def correct(self, kwh, now, period=5):
        rows = lines("meter_id,trading_day,period,kwh", f"MA,{DAY},{period},{kwh}")
        return self.send(f"fix-{now}.csv", rows, f"{now}T09:00")

    def pay(self, now, *rows, heading="invoice,paid_on,amount"):
        return self.send("paid.csv", lines(heading, *rows), f"{now}T17:00")

    def dispute(self, raised, closed):
        table = f'party = "SUPA"\nmonth = "2006-01"\nfrom = {raised}\nto = {closed}'
        self.configure("tariffs.toml", f"[[disputes]]\n{table}")

    def invoice(self, version, kind="INVOICE", month="200601"):
        """The amount of each of an invoice's charges."""
        rows = self.rows(f"{kind}_{version:03}_SUPA_{month}.CSV")
        return {row["charge"]: row["amount"] for row in rows}

    def accounts(self, *arguments):
        result = self.command("accounts", "--json", *arguments)
        assert result.status == 0, result.err
        return json.loads(result.out)

    def balances(self):
        return {each["invoice"]: each["balance"] for each in self.accounts()["invoices"]}

    def standing(self):
        """The codes of the alarms, but for those that these tests' odd readings raise."""
        of_readings = {"metering_missing", "unusual_value", "undoes_correction"}
        return {each["code"] for each in self.alarms()} - of_readings

    def copy(self, folder):

        return OneDay(shutil.copytree(self.root, folder))


def readings(day=DAY, **kwh):
    rows = (f"{m},{day},{n},{own if n == 5 else 0}" for m, own in kwh.items() for n in range(1, 49))
    return lines("meter_id,trading_day,period,kwh", *rows)
