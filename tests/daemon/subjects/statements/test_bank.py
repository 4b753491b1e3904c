"""Payments as people and banks give them."""

from decimal import Decimal

import pytest

from formats.statements import bank
from market.statements.remittances import numbers_in
from tests.formats.reading import read_bytes
from tests.harness import codes, columns

BANK = "Date,Description,Paid in,Balance"
DUE = "2006-02-15"
HALF = "NIE-000001,2006-02-15,5100"


def test_two_equal_payments_in_two_files_both_count(january):
    january.pay("2006-02-15", HALF)
    second = january.pay("2006-02-16", f"{HALF}.00")
    assert codes(second["warnings"]) == {"payment_repeated"}
    january.pay("2006-03-01", f"{HALF}.0")
    assert (january.balances(), january.standing()) == ({"NIE-000001": "0.00"}, set())


def test_a_running_list_counts_each_payment_once(january):
    rows = ["NIE-000001,2006-02-10,100", "NIE-000001,2006-02-10,100"]
    january.pay("2006-02-13", *rows)
    ack = january.pay("2006-02-14", *rows, "NIE-000001,2006-02-13,-50")
    assert (ack["warnings"], january.balances()) == ([], {"NIE-000001": "10050.00"})
    assert ack["understood"]["total NIE-000001"] == "150.00 in 3 payments"


def test_interest_that_is_paid_with_the_debt_is_no_overpayment(january):
    # 10,200 × 7% × 9 ÷ 365
    january.pay("2006-02-24", "NIE-000001,2006-02-24,10217.61")
    assert columns(january, "ACCOUNT_001_SUPA_200602.CSV", "date", "entry", "balance")[1:] == [
        ("2006-02-24", "interest", "10217.61"),
        ("2006-02-24", "payment", "0.00"),
    ]
    january.run("2006-04-01T09:00")
    assert (len(january.names("ACCOUNT_*")), january.alarms()) == (1, [])


def test_exports_that_overlap_count_a_payment_once_and_equal_payments_twice(january):
    first, second = (f"15/02/2006,BACS NIE 000001,3000.00,{total}" for total in (3500, 6500))
    earlier = january.pay("2006-02-15", "14/02/2006,NIE000001,500.00,500", first, heading=BANK)
    # It carries on from the first export within the day, and then a third has the whole day.
    january.pay("2006-02-16", second, heading=BANK)
    ack = january.pay("2006-02-17", second, first, heading=BANK)
    assert (ack["warnings"], ack["understood"]["already recorded"]) == ([], "2 rows")
    assert january.balances() == {"NIE-000001": "3700.00"}
    january.command("withdraw", earlier["receipt"], "--reason", "Wrong account")
    assert january.balances() == {"NIE-000001": "4200.00"}
    assert january.command("verify").status == 0


def test_a_row_that_the_bank_words_anew_counts_once(january):
    january.pay("2006-02-08", "08/02/2006,NIE-000001,2000.00,2500.00", heading=BANK)
    rows = ("08/02/2006,BGC A NIE000001,2000.00,2500.00", "08/02/2006,NIE 000001 B,2000.00,4500.00")
    ack = january.pay("2006-02-09", *rows, heading=BANK)
    # 10,200 − 2 × 2,000. A fresh export leaves no doubt that it is not of 2 August.
    assert january.balances() == {"NIE-000001": "6200.00"}
    assert codes(ack["warnings"]) == {"payment_repeated"}


def test_a_payment_that_may_be_an_earlier_one_is_warned_of(january):
    def doubts(*rows, heading="invoice,paid_on,amount,reference"):
        return [each["line"] for each in january.pay(DUE, *rows, heading=heading)["warnings"]]

    assert doubts("NIE-000001,2006-02-13,500,R1", "NIE-000001,2006-02-13,70,") == []
    # Its date is put right, which adds a payment.
    assert doubts("NIE-000001,2006-02-14,500,R1", "NIE-000001,2006-02-14,500,R2") == [2]
    rows = ("14/02/2006,NIE-000001,500", "15/02/2006,NIE-000001,70", "15/02/2006,NIE-000001,9")
    assert doubts(*rows, heading="Date,Text,Amount") == [3]
    assert doubts("15/02/2006,BGC NIE-000001,9", heading="Date,Text,Amount") == [2]


def test_a_row_whose_money_did_not_move_is_not_counted():
    content = "Date,Text,Amount,Status\n15.02.2006,A,5,Executed\n15.02.2006,B,5,Rejected"
    rows, findings = read_bytes(bank.read, content)
    assert ([row.description for row in rows], findings.warnings[0].line) == (["A"], 3)


def test_one_row_pays_two_invoices_and_a_refund_goes_back(january):
    january.correct(300_000, "2006-02-02")
    heading = "Date,Details,Debit,Credit"
    rows = ("15/02/2006,NIE-000002 & NIE-000001,,15300.00", "15/02/2006,Bank charges,5.00,")
    assert january.pay("2006-02-15", *rows, heading=heading)["warnings"] == []
    # The same payment, entered by hand, is not a second one.
    january.pay("2006-02-16", "NIE-000001 NIE-000002,2006-02-15,15300")
    assert january.balances() == {"NIE-000001": "0.00", "NIE-000002": "0.00"}
    january.correct(200_000, "2006-02-20")
    # 5,100 and 5 days at 4%. It settles the credit note, though it quotes the invoice.
    january.pay("2006-02-21", "21/02/2006,Refund NIE-000002,5102.79,", heading=heading)
    january.run("2006-04-01T09:00")
    assert (set(january.balances().values()), january.standing()) == ({"0.00"}, set())


def test_a_receipt_that_matches_nothing_is_listed_until_it_is_seen_to(january):
    rows = ("15/02/2006,SUPPLIER A,10200.00,", "15/02/2006,NIE-000009,7.00,")
    ack = january.pay("2006-02-15", *rows, heading=BANK)
    assert [each["line"] for each in ack["warnings"]] == [2, 3]
    assert columns(january, "UNMATCHED_001_operator_200602.CSV", "amount", "reason") == [
        ("10200.00", "It names no invoice."),
        ("7.00", "There is no invoice 'NIE-000009'."),
    ]
    assert january.balances() == {"NIE-000001": "10200.00"}
    january.pay("2006-02-16", "NIE-000001,2006-02-15,10200")
    assert [each["amount"] for each in january.accounts()["unmatched"]] == ["7.00"]
    assert january.standing() == {"receipt_unmatched"}
    january.command("confirm", ack["receipt"], "--reason", "Not the market's")
    assert january.rows("UNMATCHED_003_operator_200602.CSV") == []


def test_withdrawing_payments_puts_the_latest_account_right(january):
    first = january.pay("2006-02-10", "NIE-000001,2006-02-10,200")
    second = january.pay("2006-02-15", "NIE-000001,2006-02-15,10000")
    january.command("withdraw", second["receipt"], "--reason", "It bounced")
    assert january.rows("ACCOUNT_003_SUPA_200602.CSV")[-1]["balance"] == "10000.00"
    january.command("withdraw", first["receipt"], "--reason", "So did this")
    assert january.rows("ACCOUNT_004_SUPA_200602.CSV") == []


@pytest.mark.parametrize(
    "content",
    [
        'Date,Description,Paid in,Paid out\n15/02/2006,A,"£1,200.50",\n16/02/2006,B,,-3',
        "Account,123\n\nPosting date;Narrative;Debit (GBP);Credit (GBP);Balance\n"
        "14/02/2006;Opening balance;;;5\n15/02/2006;A;;1.200,50;9 DR\n16/02/2006;B;3,00;0,00;",
        "Date,Type,Memo,Amount\n15 Feb 2006 10:14,CR,A,1200.5\n2006-02-16,DR,B,3\nTotal,,,1197.5",
        "Date,Description,Value,Balance\n15/02/2006,'A,1200.50 CR,1\n16/02/2006,B,(3.00),1",
        "Date,Text,Amount,Credit/Debit Indicator\n15/02/2006,A,1200.5,CRDT\n16/02/2006,B,3,DBIT",
    ],
)
def test_each_banks_layout_gives_the_same_rows(content):
    rows, findings = read_bytes(bank.read, content.replace("Account,123", "Account;123"))
    assert [(row.day.day, row.description, row.amount) for row in rows] == [
        (15, "A", Decimal("1200.50")),
        (16, "B", -3),
    ]
    assert findings.faults == findings.warnings == []


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("inv nie 000001/000002 010306", ["NIE-000001", "NIE-000002"]),
        ("SBNVOL000003, REFNIE.000001", ["SB-NVOL-000003", "NIE-000001"]),
        ("NIE-00001 NIE-0000012 ANNIE 000001 NIE 2006", []),
    ],
)
def test_only_a_whole_number_names_an_invoice(text, numbers):
    assert numbers_in(text, ["NIE", "SB-NVOL"]) == numbers


def test_a_quiet_day_at_the_bank_is_ordinary(january):
    for day in ("2006-02-13", "2006-02-14"):
        ack = january.send("bank.csv", f"{BANK}\n", f"{day}T09:00")
        assert (ack["status"], ack["warnings"]) == ("accepted", [])
