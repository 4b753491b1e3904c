"""`tieline demo`. Expected energy is worked from the demo's volumes, in MW for half an hour."""

import shlex
from decimal import Decimal
from pathlib import Path

from tests.harness import codes, tieline


def test_the_story_fits_one_screen_and_ends_with_the_report(demo):
    *story, _, console, last = demo.said.splitlines()
    assert console == f"The console:  tieline web --site {demo.root}"
    assert len(story) <= 34
    assert max(map(len, story)) <= 80
    assert Path(last.removeprefix("The report:").strip()) == demo.outbox("operator/REPORT_*")[-1]


def test_it_tells_of_a_mismatch_a_rationing_and_a_cut(demo):
    # 220 MW at the peak goes south and 25 MW north. These are the percentages of that peak.
    evening, morning = (84, 90, 95, 100, 98, 97, 92, 88, 84, 80), (79, 79, 79, 78, 78, 77)
    rationed = sum(Decimal("2.2") * percent - 25 - 150 for percent in evening) / 2
    cut = sum(Decimal("2.2") * percent - 25 - 60 for percent in morning) / 2
    assert "BANN filed 50.000 MWh and TARA 5.000" in demo.said
    assert "TARA files again, and they agree." in demo.said
    assert f"{rationed:.1f} MWh do not fit under the NTC in periods 20-29" in demo.said
    assert f"{cut:.1f} MWh are cut in periods 9-14" in demo.said


def test_the_correction_is_that_of_the_statements(demo):
    before, after = (
        sum(Decimal(row["amount_gbp"]) for row in demo.rows(f"DAILY_00{n}_CITY_20051130.CSV"))
        for n in (1, 2)
    )
    assert f"CITY owes £{after:,}, not £{before:,}." in demo.said


def test_the_explanation_is_what_its_command_prints(demo):
    command, *shown = demo.said.partition("$ tieline ")[2].partition("\n\n")[0].splitlines()
    printed = demo.command(*shlex.split(command)).out
    assert "correction.csv line 2" in shown[-1]
    assert [line.strip() for line in shown if line.strip() not in printed] == ["..."]


def test_only_the_slip_is_flagged_and_it_is_never_billed(demo):
    flagged = [ack["file"] for ack in demo.acks() if "unusual_value" in codes(ack["warnings"])]
    assert (flagged, demo.command("pending", "--json").out.strip()) == (["late.csv"], "[]")
    assert demo.rows("DAILY_004_CITY_20051130.CSV") == demo.rows("DAILY_002_CITY_20051130.CSV")
    assert demo.names("INVOICE_*_CITY_*.PDF") == ["INVOICE_001_CITY_200511.PDF"]


def test_it_leaves_a_site_that_is_well(demo):
    assert {ack["status"] for ack in demo.acks()} == {"accepted"}
    assert demo.command("status").status == 0


def test_it_will_not_play_in_a_folder_that_is_in_use(tmp_path):
    (tmp_path / "mine").touch()
    assert tieline("demo", tmp_path).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
