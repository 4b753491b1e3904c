"""A live site whose clock has jumped answers files, but holds its bills."""

from contextlib import contextmanager
from datetime import datetime
from unittest import mock

import pytest

from tests.two_suppliers import Suppliers, readings


@contextmanager
def clock_at(time):
    with mock.patch("daemon.core.clock.Clock.at", return_value=datetime.fromisoformat(f"{time}Z")):
        yield


@pytest.fixture
def site(tmp_path):
    """It has settled 29 November, and gone live."""
    site = Suppliers(tmp_path / "site", controls="", first_day="2005-11-29")
    site.send("first.csv", readings("2005-11-29", MA=25000, MB=50), "2005-11-30T09:00")
    site.configure("tieline.toml", '"live"\nclock_gap_days = 4', replacing='"simulation"')
    site.configure("tieline.toml", "[intake]\nquiet_seconds = 0.01\npatience_seconds = 0.01")
    return site


def test_a_clock_that_is_ahead_bills_nothing_and_can_be_put_back(site):
    with clock_at("2006-01-14T09:00"):
        site.drop("junk.csv", "a,b")
        site.command("run", "--once")
        assert (site.invoices(), "clock_jumped" in site.standing(), len(site.acks())) == (
            {},
            True,
            2,
        )
        site.decide("approve", "--all")
        assert site.invoices() == {}
    with clock_at("2005-12-01T09:00"):
        site.drop("second.csv", readings(MA=25000, MB=50))
        site.command("run", "--once")
        assert site.standing() == set()
    assert site.invoices() == {"NIE-000001": "122400.00", "NIE-000002": "244.80"}
    assert site.rows("INVOICE_001_SUPA_200511.CSV")[0]["invoice_date"] == "2005-12-01"
    assert site.command("verify").status == 0


def test_bills_go_out_once_the_time_is_confirmed(site):
    with clock_at("2006-01-14T09:00"):
        site.command("run", "--once")
        (held,) = site.pending()
        assert (held["kind"], site.decide("approve", held["id"]).status) == ("clock", 0)
        assert ("clock_jumped" in site.standing(), len(site.invoices())) == (False, 1 + 1)


def test_a_long_weekend_is_no_jump(site):
    with clock_at("2005-12-04T09:00"):
        site.command("run", "--once")
        assert "clock_jumped" not in site.standing()
