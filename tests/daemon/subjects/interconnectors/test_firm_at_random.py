"""Five promises, held after every step of a random day. TIELINE_SEEDS=200 tries more days.

1. An issued allocation is firm.
2. A party's file changes only its own position, and its counterparty's as far as that has agreed.
3. Every kWh has a source and a payer.
4. Whoever is affected is told, with the cause.
5. An operator's decision stands until the party really changes its form.
"""

import os
import random
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime
from fractions import Fraction
from math import floor
from typing import NamedTuple

import pytest

from daemon.config.site import Site
from daemon.engine.books import Books
from daemon.subjects.interconnectors.topics import TRANSFERS
from tests import files
from tests.firm_market import (
    ALLOCATED,
    CLOSED,
    EARLY,
    EIGHT,
    FLOWED,
    LATER,
    OWNERS,
    PERIOD,
    TEN,
    FirmMarket,
)

SEEDS = range(int(os.environ.get("TIELINE_SEEDS", "3")))
# Each time of the day, and how many things happen at it.
CLOCK = {
    EARLY: 3,
    "2005-11-07T13:00": 1,
    ALLOCATED: 4,
    EIGHT: 2,
    TEN: 3,
    CLOSED: 2,
    LATER: 6,
    FLOWED: 3,
}
NORTH, SOUTH = ("GENA", "GENB", "SUPA", "TRDR"), ("STH", "STH2")
HOLDERS = ("GENA", "SUPA", "TRDR")
RIGHTS = [
    (party, route, 40)
    for party in HOLDERS
    for route in ("NS", "SN", "MOYLE_IMPORT", "MOYLE_EXPORT")
]
# What is left of a transit, by the direction of its North–South leg (ISC Schedule 1).
THROUGH = {
    "export": Fraction("0.9774") / Fraction("1.02"),
    "import": Fraction("0.98") / Fraction("1.0226"),
}


class Seen(NamedTuple):
    """The period as the outbox and the transfers have it."""

    # The operator's TRADES, by Northern party, Southern party and direction.
    trades: dict
    # By interconnector, direction, holder and account.
    transfers: Counter
    # By holder and direction.
    moyle: dict

    def kwh(self, key):
        return int(self.trades[key]["allocated_kwh"]) if key in self.trades else 0

    @property
    def net(self):
        return sum(self.kwh(key) * (1 if key[2] == "NS" else -1) for key in self.trades)

    def on(self, account):
        return sum(kwh for key, kwh in self.transfers.items() if key[3] == account)


class Day:
    """Does one random thing at a time. Each gives the kind of thing that it was, and whose."""

    def __init__(self, root, seed):
        self.market, self.draw, self.now = FirmMarket(root, *RIGHTS), random.Random(seed), EARLY
        self.book = {
            (n, s): self.amount() * self.draw.choice((1, 1, -1)) for n in NORTH for s in SOUTH
        }
        self.book["TRDR", "STH"] = 9582
        # By receipt: each accepted nomination's party and how to send it again; and the operator's.
        self.forms, self.withdrawable, self.rejected = {}, [], {}
        self.ntc, self.moyle_ntc, self.available = {0: self.draw.choice((20, 60, 120))}, 400, {}
        self.ended = set()
        self.market.ntc(self.ntc[0]).at(EARLY)
        for party in self.draw.sample(NORTH + SOUTH, 5):
            self.agree(party)
        self.send("TRDR", lambda: self.market.imports("TRDR", 5000, transit=10000))

    def amount(self):
        return self.draw.choice((0, 3001, 10000, 17000))

    def trades(self):
        return [(*pair, kwh) for pair, kwh in self.book.items()]

    def send(self, party, write):
        """A file that is only late has consent, if that can still be given."""
        write()
        (ack,) = self.market.run(self.now)
        if [reason["code"] for reason in ack["reasons"]] == ["late"]:
            (consent,) = self.market.decide("accept-late", ack["receipt"]).run(self.now)
            ack["status"] = consent["status"]
            self.withdrawable += [consent["receipt"]] * (consent["status"] == "accepted")
        if ack["status"] == "accepted" and ack["kind"] != "ltcce_assignment":
            self.forms[ack["receipt"]] = party, write
        return "file", party

    def post(self):
        (ack,) = self.market.run(self.now)
        self.withdrawable += [ack["receipt"]] * (ack["status"] == "accepted")
        return ack

    def correct(self):
        pair = self.draw.choice(list(self.book))
        self.book[pair] = self.amount() * self.draw.choice((1, -1))
        return self.agree(self.draw.choice(pair))

    def agree(self, party=None):
        party, book = party or self.draw.choice(NORTH + SOUTH), self.trades()
        return self.send(party, lambda: self.market.ians(party, *book))

    def form(self):
        market, draw = self.market, self.draw
        holder, unit, kwh, more = (
            draw.choice(HOLDERS),
            draw.choice(list(OWNERS)),
            self.amount(),
            self.amount(),
        )
        party, write = draw.choice(
            [
                (OWNERS[unit], lambda: market.nominate(unit, kwh, "SUPB")),
                (holder, lambda: market.imports(holder, kwh, supplier="SUPB")),
                (holder, lambda: market.imports(holder, kwh, transit=more, supplier="SUPB")),
                (holder, lambda: market.imports(holder, kwh, transit=more, on="Louth")),
                (holder, lambda: market.exports(holder, unit, kwh)),
                (holder, lambda: market.exports(holder, unit, kwh, on="Moyle")),
                (holder, lambda: market.notify(holder, "Export", kwh, f"Allocated to: {unit}")),
                (holder, lambda: market.assign(holder, "NS", "STH", kwh // 500)),
            ]
        )
        return self.send(party, write)

    def reject(self):
        receipt = self.draw.choice(list(self.forms))
        self.market.decide("reject", receipt, self.draw.choice(("", PERIOD)))
        if (ack := self.post())["status"] == "accepted":
            self.rejected[ack["receipt"]] = receipt
        return "rejection", self.forms[receipt][0]

    def repeat(self):
        """Send again the last file of a party, if that was rejected."""
        last = {party: receipt for receipt, (party, _) in self.forms.items()}
        for receipt in sorted(set(last.values()).intersection(self.rejected.values())):
            self.send(*self.forms[receipt])
        return "nothing", None

    def outage(self):
        mw = self.draw.choice((None, 0, 10, 30, 50, 200))
        self.market.ntc(mw or 0, only=[PERIOD], in_service="N" if mw is None else "Y")
        if (ack := self.post())["status"] == "accepted":
            if self.now == EARLY:
                self.withdrawable.pop()
            self.ntc[ack["receipt"] * (self.now != EARLY)] = mw or 0
        return "fall", None

    def curtail(self):
        was, self.moyle_ntc = self.moyle_ntc, self.draw.choice((0, 15, 30, 60, 400))
        self.market.moyle_ntc(self.moyle_ntc, self.moyle_ntc)
        self.post()
        return "fall" if was is not None and self.moyle_ntc <= min(was, 80) else "moyle", None

    def declare(self):
        unit, mw = self.draw.choice(list(OWNERS)), self.draw.choice((0, 30, 100))
        self.market.available(unit, mw).run(self.now)
        self.available[unit] = mw
        return "nothing", None

    def configure(self):
        party, draw = self.draw.choice(HOLDERS), self.draw
        table = draw.choice(("parties.GENB", "parties.SUPB", "units.U1"))
        file, text = draw.choice(
            [
                ("parties.toml", f'[[arrears]]\nparty = "{party}"'),
                ("parties.toml", files.entitlement(party, draw.choice(("NS", "MOYLE_IMPORT")), 99)),
                ("tieline.toml", '[[rules]]\nmismatch_zeroes = "parties"\nmoyle_export_mw = 10'),
                ("", table),
            ]
        )
        if file:
            self.market.configure(file, text)
        elif table not in self.ended:
            self.ended.add(table)
            self.market.end(table)
        self.market.run(self.now)
        return "configuration", None

    def withdraw(self):
        if self.withdrawable:
            receipt = self.withdrawable.pop(self.draw.randrange(len(self.withdrawable)))
            self.market.withdraw(receipt, self.now)
            self.ntc.pop(receipt, None)
            self.moyle_ntc = None
            self.rejected.clear()
        return "withdrawal", None

    def step(self):
        actions = [self.correct, self.agree, self.form, self.form, self.form, self.reject]
        actions += [
            self.repeat,
            self.outage,
            self.curtail,
            self.declare,
            self.configure,
            self.withdraw,
        ]
        return self.draw.choice(actions)()

    def look(self):
        market, books = self.market, Books.for_reading(Site(self.market.root))
        with closing(books.ledger):
            made = books.view(None, datetime.now(UTC)).value(TRANSFERS, files.DAY)
        return Seen(
            {tuple(row.values())[3:6]: row for row in market.latest("TRADES")},
            Counter(
                {(*t.leg, t.account): t.kwh[PERIOD - 1] for t in made.transfers} if made else {}
            ),
            {
                (h, r["direction"]): int(r["allocated_kwh"])
                for h in HOLDERS
                for r in market.latest("MOYLE", h)
            },
        )


def check_firm(day, kind, party, before, after):
    """Promises 1, 2 and 5. A repeat of a rejected file is a step that may change nothing."""
    for key in after.trades if before.trades else ():
        was, now, reason = before.kwh(key), after.kwh(key), after.trades[key]["reason"]
        assert now <= int(after.trades[key]["first_allocated_kwh"])
        is_own = party in key[:2]
        if now > was:
            # A transit comes back with its other leg, and so does what needed it as a counterflow.
            restored = "transit" in before.trades.get(key, {}).get("reason", "")
            assert (
                kind == "withdrawal"
                or (kind == "file" and is_own)
                or (restored and kind != "nothing")
            )
        if now < was:
            assert kind in ("fall", "moyle", "rejection", "withdrawal", "closure"), key
            assert kind != "rejection" or is_own or reason.endswith(("counterflow", "transit"))
        if day.now == FLOWED and kind not in ("moyle", "withdrawal"):
            assert now == was or (kind == "fall" and now < was)
    for key in after.moyle if before.moyle else ():
        was, now = before.moyle.get(key, 0), after.moyle[key]
        in_transit = any(
            seen.transfers["moyle", key[1], key[0], "(transit)"] for seen in (before, after)
        )
        if kind in ("nothing", "configuration") or (party not in (None, key[0]) and not in_transit):
            assert now == was, key
        assert kind != "fall" or now <= was or in_transit
    if kind == "nothing":
        assert after.transfers == before.transfers
    assert abs(after.net) <= min(day.ntc.values()) * 500


def check_sources(day, kind, before, after):
    """Promise 3."""
    market = day.market
    if kind == "file" and before.trades == after.trades and before.trades:
        assert after.on("(unassigned)") <= before.on("(unassigned)")
    if day.now < CLOSED:
        return
    for holder in HOLDERS:
        for way, other in (("export", "import"), ("import", "export")):
            north_south = after.transfers["north_south", way, holder, "(transit)"]
            moyle = after.transfers["moyle", other, holder, "(transit)"]
            entering, leaving = (moyle, north_south) if way == "export" else (north_south, moyle)
            assert leaving == floor(entering * THROUGH[way])
    active = {
        "U2",
        *["U1"] * ("units.U1" not in day.ended),
        *["U3"] * ("parties.GENB" not in day.ended),
    }
    for unit in active & day.available.keys():
        assert market.scheduled(unit) <= day.available[unit]
    for row in market.latest("CROSSCHECK", "SUPB"):
        assert row["route"] != "local" or "parties.SUPB" not in day.ended
        assert (row["filed_by"], "parties.GENB" in day.ended) != ("GENB", True)


def check_told(day, before, after):
    """Promise 4."""
    market = day.market
    for key, row in after.trades.items():
        assert row["reason"] or row["allocated_kwh"] == row["validated_kwh"]
        if before.trades.get(key) != row:
            for party, side in zip(key, ("northern", "southern"), strict=False):
                assert row[f"{side}_nominated_kwh"] == "0" or row in market.latest("TRADES", party)
    told = {
        row["filed_by"]: row for row in market.latest("CUTS", "SUPB") if "moyle" in row["route"]
    }
    for row in market.latest("CROSSCHECK", "SUPB") if after.moyle else ():
        got = after.transfers["moyle", "import", row["filed_by"], "SUPB"]
        if row["route"] == "moyle_import" and got < int(row["kwh"]):
            assert int(told[row["filed_by"]]["allocated_kwh"]) == got


@pytest.mark.parametrize("seed", SEEDS)
def test_the_five_promises_hold_after_every_step(tmp_path, seed):
    day = Day(tmp_path, seed)
    seen = day.look()
    for day.now, count in CLOCK.items():
        for place in range(count + 1):
            if place:
                kind, party = day.step()
            else:
                day.market.run(day.now)
                kind, party = "closure" if day.now == CLOSED else "clock", None
            before, seen = seen, day.look()
            check_firm(day, kind, party, before, seen)
            check_sources(day, kind, before, seen)
            check_told(day, before, seen)
    assert seen.trades
