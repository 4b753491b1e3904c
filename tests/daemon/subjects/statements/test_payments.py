"""Payments, and default interest on what is overdue (ISC 19.10)."""

from datetime import date
from decimal import Decimal

import pytest

from market.calendar.business_days import Calendars
from market.dated import Span
from market.statements.interest import DefaultRate, default_interest
from market.statements.rates import Rate, Schedule
from market.working import as_figure
from tests.files import lines
from tests.harness import codes, columns


def payments(*rows):
    return lines("invoice,paid_on,amount,reference", *rows)


def account(market):
    latest = max(market.names("ACCOUNT_*_NSUP_*"), key=lambda name: (name[-10:], name))
    return columns(market, latest, "date", "entry", "amount", "balance")


def overdue(market):
    return [a["message"] for a in market.alarms() if a["code"].startswith("invoice_")]


def test_invoices_that_are_paid_on_the_day_bear_nothing(november):
    paid = payments(
        'NIE-000001,19/12/2005,"£1,735.48",',
        "nie-000002,2005-12-19,117.5,",
        "SB-NVOL-000001,2005-12-06,28.76,",
    )
    assert november.send("paid.csv", paid, "2005-12-19T17:00")["status"] == "accepted"
    november.run("2006-03-01T09:00")
    assert account(november)[-1] == ("2005-12-19", "payment", "-1735.48", "0.00")
    assert overdue(november) == []


def test_default_interest_is_charged_monthly_and_capitalised(november):
    november.send("part.csv", payments("NIE-000001,2005-12-29,735.48,"), "2005-12-30T09:00")
    november.run("2006-02-01T00:00")
    assert account(november) == [
        ("2005-12-05", "invoice", "1735.48", "1735.48"),
        ("2005-12-29", "payment", "-735.48", "1000.00"),
        # At 8%: 10 days on £1,735.48 and 3 on £1,000.
        ("2006-01-01", "interest", "4.46", "1004.46"),
        # It is capitalised on the 3rd. At 8%, 2 days on £1,000 and 12 on £1,004.46; then 17 at 9%.
        ("2006-02-01", "interest", "7.29", "1011.75"),
    ]
    assert "NSUP owes NIE £1,011.75 on NIE-000001, due 19 Dec 2005." in " ".join(overdue(november))
    assert "NIE owes NVOL" in " ".join(overdue(november))


def test_interest_that_is_paid_when_due_does_not_lessen_the_principal():
    base = Schedule("Base rate", "%", "", [Rate(Span(), Decimal(7))])
    default = DefaultRate(base, as_figure(3), Calendars().northern_ireland)
    # £3,650,000 at 10% bears £1,000 a day: 13 days in December, and 31 in January.
    paid = [(date(2006, 1, 1), Decimal(13_000))]
    months = default_interest(
        Decimal(3_650_000), paid, date(2005, 12, 19), date(2006, 2, 1), default
    )
    assert [each.pounds.value for _, each in months] == [13_000, 31_000]


def test_no_invoice_is_overdue_until_the_site_records_payments(november):
    november.run("2006-02-01T09:00")
    assert (november.names("ACCOUNT_*"), november.alarms()) == ([], [])
    november.send("paid.csv", payments("NIE-000002,2005-12-19,117.50,"), "2006-02-01T10:00")
    assert [each.partition(" £")[0] for each in sorted(overdue(november))] == [
        "NIE owes NVOL",
        "NSUP owes NIE",
    ]
    november.configure("tieline.toml", "[invoicing]\naccounts_from = 2005-12-06")
    november.run("2006-02-01T11:00")
    assert overdue(november) == []
    assert november.command("verify").status == 0


def test_a_payment_that_is_recorded_late_takes_back_its_interest(november):
    november.configure("tieline.toml", "[invoicing]\naccounts_from = 2005-12-05")
    november.run("2006-02-01T09:00")
    assert [entry[1] for entry in account(november)] == ["invoice", "interest", "interest"]
    november.send("paid.csv", payments("NIE-000001,2005-12-19,1735.48,"), "2006-02-02T09:00")
    assert [entry[1:] for entry in account(november)[1:]] == [("payment", "-1735.48", "0.00")]


def test_a_payment_is_corrected_by_sending_it_again(november):
    november.send("slip.csv", payments("NIE-000001,2005-12-06,17354.80,Bacs 1"), "2005-12-07T09:00")
    assert overdue(november) == ["NIE-000001 has been overpaid by £15,619.32."]
    right = payments("NIE-000001,2005-12-06,1700,BACS\xa01", "NIE-000001,2005-12-06,35.48,B")
    ack = november.send("right.csv", right, "2005-12-08T09:00")
    assert codes(ack["warnings"]) == {"payment_replaced"}
    assert (account(november)[-1][-1], overdue(november)) == ("0.00", [])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("NIE-000009,2005-12-06,1,", "unknown_invoice"),
        ("NIE-000001 NIE-00002,2005-12-06,1,", "unknown_invoice"),
        ("NIE-000001,2005-12-04,1,", "bad_date"),
        ("NIE-000001,2005-12-08,1,", "bad_date"),
        ("NIE-000001,2005-12-06,-1,", "negative"),
        ("NIE-000001,2005-12-06,1.005,", "bad_number"),
        ("NIE-000001,2005-12-06,€1,", "wrong_currency"),
        ("NIE-000002,2005-12-06,2,a", "repeated"),
    ],
)
def test_a_bad_payment_is_refused_with_its_line(november, row, code):
    ack = november.send("paid.csv", payments("NIE-000002,2005-12-06,1,A", row), "2005-12-07T09:00")
    assert [(each["code"], each["line"]) for each in ack["reasons"]] == [(code, 3)]


def test_a_party_cannot_record_its_own_payment(november):
    paid = payments("NIE-000001,2005-12-06,1735.48,")
    ack = november.send("paid.csv", paid, "2005-12-07T09:00", party="NSUP")
    assert codes(ack["reasons"]) == {"wrong_sender"}


def test_the_template_reads_back(november):
    blank = november.command("template", "payments", "--day", "2005-12-06", "--output", "-").out
    filled = blank.replace(",2005-12-06,", "NIE-000001,2005-12-06,10")
    assert november.send("paid.csv", filled, "2005-12-07T09:00")["status"] == "accepted"
