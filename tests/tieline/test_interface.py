"""`import tieline`. The examples in docs/python.md are run by tests/test_manual.py."""

import subprocess
import sys

import pytest
import structlog

import tieline
from tests.harness import EXAMPLE


def test_every_name_that_is_offered_exists():
    assert [name for name in tieline.__all__ if not getattr(tieline, name).__doc__] == []


def test_a_pass_prints_nothing_and_leaves_the_callers_logging_alone(market, capfd):
    before = structlog.get_config()
    market.drop("junk.csv", "what,is,this")
    done = tieline.Site(market.root).run("2005-10-24T09:00")
    assert [(each.status, each.reasons[0].code) for each in done.receipts] == [
        ("rejected", "unrecognised")
    ]
    assert capfd.readouterr() == ("", "")
    assert structlog.get_config() == before


def test_polars_is_loaded_only_for_meters():
    program = (
        "import sys, tieline;"
        f"tieline.Site({str(EXAMPLE)!r}).receipts();"
        "tieline.allocate([], ntc_ns_mw=1, ntc_sn_mw=1); tieline.price;"
        "sys.exit('polars' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_counterflow_makes_room():
    """AP06 7.2: 10 MW is 5,000 kWh, and 3,000 the other way lets 8,000 flow."""
    trades = [tieline.Trade("A", "S", "NS", 9000), tieline.Trade("B", "S", "SN", 3000)]
    made = tieline.allocate(trades, ntc_ns_mw=10, ntc_sn_mw="10")
    assert [each.allocated_kwh for each in made] == [8000, 3000]


@pytest.mark.parametrize(
    ("call", "error", "said"),
    [
        (lambda s: tieline.Site(s.folder / "inbox"), tieline.SiteError, "is not a site"),
        (lambda s: s.run("tomorrow"), tieline.SiteError, "is no time"),
        (lambda s: s.check("absent.csv"), tieline.SiteError, "absent.csv"),
        (lambda s: s.receipts(party="NOBODY"), tieline.SiteError, "No party"),
        (lambda s: s.receipts(status="acepted"), tieline.SiteError, "one of accepted"),
        (lambda s: s.read("DAILY_001.CSV"), tieline.SiteError, "no file named"),
        (lambda s: tieline.convert(s.folder / "config/meters.csv"), tieline.RefusedError, "meters"),
        (lambda s: tieline.allocate([], ntc_ns_mw=-1, ntc_sn_mw=0), tieline.SiteError, "below 0"),
        (
            lambda s: tieline.allocate([("A", "S", "N", 1)], ntc_ns_mw=1, ntc_sn_mw=1),
            tieline.SiteError,
            "NS",
        ),
    ],
)
def test_a_slip_raises_a_typed_error(market, call, error, said):
    with pytest.raises(error, match=said):
        call(tieline.Site(market.root))
