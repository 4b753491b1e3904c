"""`tieline accounts`, and what must hold of the books whatever happens."""

import csv
import random
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from daemon.config.site import Site
from daemon.queries.accounts.report import accounts
from daemon.queries.current_view import current_view
from tests.daemon.subjects.statements.one_day import BASE_RATE, VAT, OneDay


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """£11,985 is invoiced, and £1,985 of it is paid on the day that it is due."""
    codes = "[invoicing.account_codes]\ndebtors = 1100"
    site = OneDay.make(tmp_path_factory.mktemp("books"), BASE_RATE + VAT, settings=codes).stated()
    site.pay(
        "2006-02-15", "NIE-000001,2006-02-15,1985,=1+1", heading="invoice,paid_on,amount,reference"
    )
    site.run("2006-03-20T09:00")
    return site


def table(site, *arguments):
    return list(csv.DictReader(site.command("accounts", *arguments).out.splitlines()))


def test_a_partys_account_has_its_running_balance(site):
    rows = table(site, "--party", "Supplier A", "--csv", "--from", "2006-02-02")
    assert [(e["entry"], e["description"], e["amount"], e["balance"]) for e in rows] == [
        ("brought_forward", "", "11985.00", "11985.00"),
        ("payment", "'=1+1", "-1985.00", "10000.00"),
        # 10,000 × 7% × 14 ÷ 365
        ("interest", "", "26.85", "10026.85"),
    ]


def test_debt_is_aged_as_at_a_day(site):
    def aged(day):
        (row,) = site.accounts("--aged", "--to", day)["aged"]
        return {name: amount for name, amount in [*row.items()][3:-1] if amount != "0.00"}

    assert aged("2006-02-14") == {"not_due": "11985.00"}
    assert aged("2006-03-17") == {"days_1_to_30": "10026.85"}
    assert aged("2006-03-18") == {"days_31_to_60": "10026.85"}


def test_the_journal_is_csv_with_the_sites_own_codes(site):
    assert [(e["account_code"], e["debit"], e["credit"]) for e in table(site, "--journal")] == [
        ("1100", "11985.00", "0.00"),
        ("SMC", "0.00", "8160.00"),
        ("SSC", "0.00", "2040.00"),
        ("output_vat", "0.00", "1785.00"),
        ("1100", "0.00", "1985.00"),
        ("bank", "1985.00", "0.00"),
        ("1100", "26.85", "0.00"),
        ("default_interest", "0.00", "26.85"),
    ]


def test_the_table_and_its_mistakes(site):
    shown = " ".join(site.command("accounts").out.split())
    assert "NIE-000001 SUPA 2006-01 2006-02-01 2006-02-15 GBP 11,985.00 10,026.85 overdue" in shown
    assert "NIE GBP output 17.5% 10,200.00 1,785.00" in shown
    for slip in ("--party NOPE", "--vat --aged --csv", "--from 2006-03-01 --to 2006-02-01"):
        assert site.command("accounts", *slip.split()).status == 2


def issued(site):
    """Each invoice's due date and what the party owes on it, read from the files themselves."""
    totals = (
        site.rows(n)[-1] for kind in ("INVOICE", "SELFBILL") for n in site.names(f"{kind}_*V")
    )
    return {
        row["invoice"]: (
            row["due_date"],
            Decimal(row["amount"]) * (-1 if row["self_billed"] == "Y" else 1),
        )
        for row in totals
    }


def play(site, chance, *, on_time):
    """Random corrections, disputes and payments. Returns the money that came in, less refunds."""
    day, settled, received = date(2006, 2, 1), set(), Decimal(0)
    for step in range(40):
        bills = {n: each for n, each in issued(site).items() if n not in settled}
        if step >= 6 and not (on_time and bills):
            break
        day += timedelta(chance.randint(1, 25))
        rows = []
        for number, (due, owed) in bills.items():
            if on_time and due <= str(day):
                settled.add(number)
                rows.append((due, number, owed))
            elif not on_time and chance.random() < 0.4:
                rows.append((day, number, round(owed * chance.randint(1, 12) / 10, 2)))
        if rows := [each for each in rows if each[2]]:
            received += sum(amount for *_, amount in rows)
            if chance.random() < 0.5:
                lines, heading = (f"{d},{n},{p}" for d, n, p in rows), "Date,Details,Amount"
            else:
                lines, heading = (f"{n},{d},{abs(p)}" for d, n, p in rows), "invoice,paid_on,amount"
            assert site.pay(day, *lines, heading=heading)["status"] == "accepted"
        day += timedelta(1)
        if step < 6 and chance.random() < 0.3:
            site.dispute(day - timedelta(1), day + timedelta(chance.randint(0, 20)))
        if step < 6:
            site.correct(chance.choice([0, 200_000, chance.randrange(400_000)]), day)
    site.run(f"{day + timedelta(70)}T09:00")
    return received


@pytest.mark.parametrize(("seed", "on_time"), [(1, True), (2, True), (3, False)])
def test_the_books_balance_whatever_happens(tmp_path, seed, on_time):
    meters, rates = ["PA,plg,SUPA,110,,2005-04-01,"], BASE_RATE + VAT
    site = OneDay.make(tmp_path, rates, meters=meters).stated(MA=200_000, PA=60_000)
    received = play(site, random.Random(seed), on_time=on_time)
    books, invoices = site.accounts(), issued(site)

    journals, accounts = defaultdict(Decimal), defaultdict(Decimal)
    for row in books["journal"]:
        journals[row["journal"]] += Decimal(row["debit"]) - Decimal(row["credit"])
        accounts[row["account_code"]] += Decimal(row["debit"]) - Decimal(row["credit"])
    assert set(journals.values()) == {0}
    assert accounts["bank"] == received

    (party,) = books["balances"]
    owed = sum(amount for _, amount in invoices.values()) - accounts["default_interest"] - received
    assert Decimal(party["balance"]) == owed == accounts["debtors"] + accounts["creditors"]
    assert Decimal(books["ledger"][-1]["balance"]) == owed
    assert sum(Decimal(each["balance"]) for each in books["invoices"]) == owed
    if on_time:
        assert {each["balance"] for each in books["invoices"]} == {"0.00"}
        assert (accounts["default_interest"], site.standing()) == (0, {"vat_number_missing"})


def test_nothing_is_left_out_when_the_clock_has_gone_back(site):
    with current_view(Site(site.root)) as view:
        found = accounts(replace(view, now=datetime(2006, 1, 10, tzinfo=UTC)))
        assert not accounts(view).notice
    assert [(each.invoice, each.balance) for each in found.invoices] == [("NIE-000001", 10000)]
    assert "as at 15 Feb 2006" in found.notice
