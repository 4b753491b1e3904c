"""A figure's working as a tree of plain values, which is also its JSON."""

from dataclasses import dataclass
from datetime import date
from typing import NotRequired, TypedDict, cast

from daemon.core.view import View
from market import formulas
from market.exact import plain
from market.settlement.metered import MeterGroup
from market.working import Figure, Source

MOST_READINGS_LISTED = 10


class Input(TypedDict):
    """The line of a received file that gave a figure."""

    receipt: int
    file: str
    line: int | None


class Node(TypedDict):
    """One figure of a working, with the terms that it was made from."""

    name: str
    value: str
    # False if the value has no end as a decimal, and has been cut short.
    exact: bool
    unit: str
    clause: str
    estimated: bool
    # The day from which a parameter applies.
    since: NotRequired[str]
    formula: NotRequired[str]
    numbers: NotRequired[str]
    because: list[str]
    inputs: list[Input]
    terms: list["Node"]


@dataclass(frozen=True)
class Explainer:
    """Turns figures into trees, looking their inputs up in a view."""

    view: View

    def node(self, figure: Figure) -> Node:
        figure = _outermost_name(figure)
        steps = list(formulas.steps(figure))
        node = Node(
            name=figure.name or "Amount",
            value=plain(figure.value, formulas.PLACES),
            exact=not formulas.number(figure.value).endswith("…"),
            unit=figure.unit,
            clause=figure.clause,
            estimated=figure.estimated,
            because=[step.reason for step in steps if step.reason],
            inputs=[self._input(source) for step in steps for source in step.sources],
            terms=[self.node(term) for term in formulas.terms(figure)],
        )
        if figure.since and figure.since != date.min:
            node["since"] = figure.since.isoformat()
        if figure.operands and (words := formulas.in_words(figure)) != node["value"]:
            node["formula"], node["numbers"] = words, formulas.in_numbers(figure)
        if figure.summary_of:
            self._list_readings(node, *cast(tuple[date, MeterGroup, int], figure.summary_of))
        return node

    def _input(self, source: Source) -> Input:
        receipt = self.view.receipt(source.receipt)
        return Input(receipt=source.receipt, file=receipt.file if receipt else "", line=source.line)

    def _list_readings(self, node: Node, day: date, group: MeterGroup, period: int) -> None:
        from daemon.subjects.metering.working import readings_behind  # Brings in Polars.

        readings, meters = readings_behind(self.view, day, group, period, MOST_READINGS_LISTED)
        if meters > len(readings):
            node["because"].append(f"it adds up {meters:,} meters, of which these are the first")
        else:
            node["inputs"] = []
        for each in readings:
            because = [] if each.taken_from == day else [f"it stands in from {each.taken_from}"]
            node["terms"].append(
                Node(
                    name=f"Meter {each.meter}",
                    value=plain(each.kwh),
                    exact=True,
                    unit="kWh",
                    clause="",
                    estimated=each.estimated,
                    because=because if each.receipt else ["it has never been read, so it is zero"],
                    inputs=[self._input(Source(each.receipt, each.line))] if each.receipt else [],
                    terms=[],
                )
            )


def _outermost_name(figure: Figure) -> Figure:
    """A line that is only a named figure, wrapped, is explained as that figure."""
    while not (figure.name or figure.reason) and figure.operator == "=":
        figure = figure.operands[0]
    return figure
