"""The metrics file, read by Prometheus's own parser."""

import re
from datetime import UTC, datetime
from unittest import mock

from prometheus_client.parser import text_string_to_metric_families

from daemon.cli.options import parse_time, site_config
from daemon.config.site import Site
from daemon.core.channels import Host
from daemon.core.clock import Clock
from daemon.queries.status.monitor import Monitor
from tests import files
from tests.harness import ROOT


def samples(path):
    families = text_string_to_metric_families(path.read_text())
    return {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}


def test_the_metrics_follow_the_market_and_are_all_in_the_manual(market):
    market.configure("tieline.toml", '[reports]\nmetrics_file = "site.prom"')
    market.drop(*files.ians("NGEN", "D1,1,NGEN,STRD,10,0,"), "NGEN")
    market.drop(*files.ians("STRD", "D1,1,NGEN,STRD,11,0,"), "STRD")
    market.drop("junk.csv", "junk")
    market.run(files.BEFORE_GATE)
    before = samples(market.root / "site.prom")
    gate = datetime(2005, 11, 7, 12, tzinfo=UTC).timestamp()
    expected = {
        ("tieline_up",): 0,
        ("tieline_alarms",): 1,
        ("tieline_alarm", "ntc_missing"): 1,
        ("tieline_deadline_timestamp_seconds", "ians_gate"): gate,
        ("tieline_parties_not_filed",): 5,
        ("tieline_open_mismatches",): 1,
        ("tieline_receipts_total",): 3,
        ("tieline_recent_rejections",): 1,
    }
    assert {key: before.get(key) for key in expected} == expected

    market.drop("ntc.csv", files.ntc(100, 100))
    market.drop(*files.ians("STRD", "D1,1,NGEN,STRD,10,0,", version=2), "STRD")
    market.run(files.BEFORE_GATE)
    after = samples(market.root / "site.prom")
    assert (after["tieline_alarms",], after["tieline_open_mismatches",]) == (0, 0)
    assert ("tieline_alarm", "ntc_missing") not in after

    def named_in(path):
        return set(re.findall(r"\btieline_\w+", (ROOT / path).read_text()))

    assert named_in("deploy/alerts.yml") <= {key[0] for key in before}
    assert named_in("docs/operating.md") == {key[0] for key in before}


def test_metrics_that_cannot_be_written_raise_an_alarm_and_stop_nothing(market):
    market.configure("tieline.toml", '[reports]\nmetrics_file = "metrics/site.prom"')
    market.run(files.BEFORE_GATE)
    clock = Clock(parse_time(files.BEFORE_GATE))
    monitor = Monitor(Host(Site(market.root), clock, lambda: None, once=False))

    def alarms():
        with mock.patch("daemon.queries.status.monitor.SECONDS_WHEN_IDLE", 0):
            return [alarm.code for alarm in monitor.survey(site_config(market.root)).alarms]

    assert alarms() == ["metrics_unwritable"]
    (market.root / "metrics").mkdir()
    assert alarms() == []
    assert samples(market.root / "metrics/site.prom")["tieline_up",] == 1
    with mock.patch("daemon.queries.status.overview.past_days", side_effect=KeyError):
        assert alarms() == ["metrics_unwritable"]
    monitor.close()
