"""The overview in Prometheus's text format."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from daemon.queries.status.overview import Overview


def metrics_text(overview: Overview) -> bytes:
    """The content of the metrics file."""
    return generate_latest(_Collector(overview))


@dataclass(frozen=True)
class _Collector:
    overview: Overview

    def collect(self) -> Iterable[Metric]:
        site = self.overview
        yield _gauge("up", "Whether the daemon is running.", site.running)
        yield _gauge("updated_timestamp_seconds", "When this was written.", int(time.time()))
        yield _gauge("clock_timestamp_seconds", "The site's clock.", int(site.now.timestamp()))
        yield _gauge("alarms", "Alarms that stand.", len(site.alarms))
        codes = Counter(alarm.code for alarm, _ in site.alarms)
        yield _gauges("alarm", "Alarms that stand, by code.", "code", codes)
        times = {each.name: int(each.at.timestamp()) for each in site.deadlines}
        yield _gauges("deadline_timestamp_seconds", "The next of each deadline.", "deadline", times)
        yield from self._work()
        yield CounterMetricFamily("tieline_receipts", "Files received.", site.receipts)
        yield _gauge("recent_rejections", "Files rejected in 24 hours.", len(site.rejected))

    def _work(self) -> Iterator[Metric]:
        site = self.overview
        unfiled = {
            p for day in site.coming if day.stage == "gate_open" for p in day.trades.not_filed
        }
        pairs = sum(len(day.mismatches) for day in site.coming)
        no_ntc = sum(bool(day.ntc_missing) for day in site.coming)
        unsettled = sum(bool(day.waiting) for day in site.past)
        yield _gauge("pending", "Items waiting for approval.", len(site.pending))
        yield _gauge("inbox_files", "Files waiting in the inbox.", len(site.inbox))
        yield _gauge("duties_due", "Duties that are due or out of date.", site.duties_due)
        yield _gauge("parties_not_filed", "Parties with no IANS for an open gate.", len(unfiled))
        yield _gauge("open_mismatches", "Pairs that differ, before a gate.", pairs)
        yield _gauge("missing_ntc_postings", "Coming days that lack some NTC.", no_ntc)
        yield _gauge(
            "waiting_settlements", "Recent days that lack some daily statement.", unsettled
        )


def _gauge(name: str, meaning: str, value: int) -> Metric:
    return GaugeMetricFamily(f"tieline_{name}", meaning, value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, int]) -> Metric:
    family = GaugeMetricFamily(f"tieline_{name}", meaning, labels=[label])
    for key, value in sorted(values.items()):
        family.add_metric([key], value)
    return family
