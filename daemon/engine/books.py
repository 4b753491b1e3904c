"""The ledger and the archive together, with the configuration of each step."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Self

from daemon.config.config import Config
from daemon.config.settings import OutboxSettings
from daemon.config.site import Site, SiteError
from daemon.core.view import View
from daemon.engine.catalogue import DUTIES, RULE_SETS
from daemon.engine.manifests import issue_manifests
from daemon.ledger.agenda import Task
from daemon.ledger.archive import Archive
from daemon.ledger.ledger import Ledger
from daemon.ledger.topics import REWORKS, WITHDRAWALS, Record

# The name in the journal of a step that `Books.note` made. No duty has it.
NOTE = "note"


class Books:
    """A site's ledger and archive. It makes views of them, and stores records."""

    def __init__(self, site: Site, ledger: Ledger, archive: Archive | None = None) -> None:
        self.site = site
        self.ledger = ledger
        self.archive = archive or Archive(site)
        self._config_of_step = lru_cache(4)(self._read_config)

    @classmethod
    def for_reading(cls, site: Site) -> Self:
        return cls(site, Ledger.for_reading(site))

    def config_at(self, step: int) -> Config:
        found = self.ledger.steps.config_at(step)
        if found is None:
            raise SiteError("This site has not run yet.")
        return self._config_of_step(found.id)

    def archived_config(self, digests: dict[str, str]) -> Config:
        files = {name: self.archive.path(digest) for name, digest in digests.items()}
        return Config(files, RULE_SETS, digests)

    def _read_config(self, step: int) -> Config:
        return self.archived_config(self.ledger.steps.get(step).detail)

    def view(self, config: Config, now: datetime, step: int | None = None) -> View:
        last = self.ledger.steps.last() if step is None else step
        return View(self.site, config, now, last, self.ledger, self.config_at)

    def view_before(self, step: int) -> View:
        """What the duty or the check of a step was given."""
        return self.view(self.config_at(step), self.ledger.steps.get(step).at, step - 1)

    def adopt(self, config: Config, now: datetime, touched: Iterable[Task] | None = None) -> bool:
        """Put a configuration in force, and say whether it differs from the last.

        The tasks that it `touched` run again. By default they all do.
        """
        last, agenda = self.ledger.steps.config_at(self.ledger.steps.last()), self.ledger.agenda
        changed = last is None or last.detail != config.digests
        with self.ledger.transaction():
            if changed:
                self.end_step(self.ledger.steps.add(now, "config", config.digests), now)
                agenda.review(agenda.tasks() if touched is None else touched)
            for duty in DUTIES.values():
                for scope in duty.configured(config):
                    agenda.start(Task(duty.name, str(scope)), duty.stage)
        return changed

    def adopted(self) -> Config | None:
        """The configuration that was last put in force, unless the site has never run."""
        last = self.ledger.steps.config_at(self.ledger.steps.last())
        return last and self._config_of_step(last.id)

    def outbox_settings(self) -> OutboxSettings:
        """`[outbox]` as the journal has it, so that a step and its replay agree."""
        config = self.adopted()
        return config.outbox if config else OutboxSettings()

    def end_step(self, step: int, at: datetime) -> None:
        """Issue a step's manifests, as the last thing in its transaction."""
        if self.outbox_settings().manifests:
            issue_manifests(self.ledger, step, at)

    def note(self, at: datetime, *records: Record) -> None:
        """Store findings of the engine's own in one step, unless they stand already."""
        encoded = ((each, each.topic.encode(each.value)) for each in records)
        if new := [each for each in encoded if not self.ledger.records.stands(*each)]:
            with self.ledger.transaction():
                step = self.ledger.steps.add(
                    at, "duty", {"duty": NOTE, "scope": new[0][0].topic.name}
                )
                self.store(new, step, 0, at)

    def store(
        self, records: Iterable[tuple[Record, bytes]], step: int, receipt: int, at: datetime
    ) -> None:
        """Add records, start the duties that they call for, and outdate those that read them."""
        stored, agenda = self.ledger.records, self.ledger.agenda
        touched = set()
        for record, body in records:
            topic, scope = record.topic, record.scope
            if (topic, scope) not in touched:
                touched.add((topic, scope))
                agenda.outdate_readers(topic.name, scope)
                if not stored.has_scope(topic.name, scope):
                    agenda.outdate_readers(topic.name, stored.ANY_SCOPE)
                for duty in DUTIES.values():
                    if topic in duty.started_by:
                        agenda.start(Task(duty.name, duty.scope_for(scope)), duty.stage)
            if topic is WITHDRAWALS:
                for name, within in {place[:2] for place in stored.places(int(record.key), step)}:
                    agenda.outdate_readers(name, within)
                    agenda.outdate_readers(name, stored.ANY_SCOPE)
            elif topic is REWORKS:
                agenda.outdate_scope(scope)
            stored.add(record, body, step, record.receipt or receipt, at)
