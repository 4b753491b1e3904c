"""The page of `tieline price`: one HTML file with no script, which needs nothing else to show."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from formats.balancing import report
from formats.balancing.page.chart import FATES, chart, fates, number, pounds
from formats.balancing.report import Period
from formats.words import printable
from market.balancing.actions import Side

# With more, only the periods that differ are drawn, and no more than this many of them.
MOST_DRAWN = 100


def page(periods: Sequence[Period], file_names: Sequence[str]) -> bytes:
    """The page for some periods: how they compare, and each one's stack as a chart and a table."""
    drawn = periods
    if len(periods) > MOST_DRAWN:
        drawn = ([each for each in periods if each.difference] or periods)[:MOST_DRAWN]
    values = {"periods": periods, "drawn": list(map(report.title, drawn)), "files": file_names}
    return _template().render(values).encode()


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "pounds": pounds, "printable": printable}
    style = files(__name__).joinpath("page.css").read_text(encoding="utf-8")
    environment.globals |= {"style": Markup(style), "report": report, "Side": Side}
    environment.globals |= {"chart": chart, "fates": fates, "FATES": FATES}
    return environment.get_template("page.html")
