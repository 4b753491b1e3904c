"""The answer of `tieline price`, for a terminal and as JSON."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import typer

from daemon.queries.gb_price import Answer
from formats.balancing import report
from formats.balancing.tagged_stack import action_cells, price_cell, volume_cell
from formats.words import printable
from market.balancing.actions import Side
from market.balancing.price.reporting import ReportedVolumes, reported_volumes
from market.balancing.price.stack import TaggedAction
from market.exact import Exact, rounded

HEADINGS = ("", "Action", "Acceptance", "Pair", "Flags", "£/MWh", "MWh")
HEADINGS_OF_STAGES = ("De minimis", "Arbitrage", "NIV", "PAR")
HEADINGS_OF_PERIODS = ("", "Period", "SBP", "SSP", "NIV")
HEADINGS_OF_PUBLISHED = ("Published SBP", "SSP", "NIV", "First differs at")
LEGEND = f"Each stage shows the MWh that it leaves. * sets the price.\nFlags: {report.FLAGS_KEY}"


def answers_json(answers: Sequence[Answer]) -> dict[str, object]:
    """What `--json` prints: one period or else `periods`, and `differences` if it compares."""
    periods = list(map(answer_json, answers))
    printed: dict[str, object] = periods[0] if len(periods) == 1 else {"periods": periods}
    if not any(each.published for each in answers):
        return printed
    named = ("date", "period", "sbp", "ssp", "niv", "published")
    return printed | {
        "differences": [
            {name: period[name] for name in named} | each.difference._asdict()
            for each, period in zip(answers, periods, strict=True)
            if each.difference
        ]
    }


def answer_json(answer: Answer) -> dict[str, object]:
    """One period's prices and actions, as `--json` prints them."""
    rules, prices, stack = answer.rules, answer.prices, answer.prices.stack
    tagged, replacement = stack.tagged(), stack.replacement_price
    scarcity, published = answer.inputs.reserve_scarcity_price, answer.published
    return {
        "date": answer.day.isoformat(),
        "period": answer.period,
        "sbp": _json(price_cell(prices.buy.value)),
        "ssp": _json(price_cell(prices.sell.value)),
        "niv": _json(volume_cell(prices.niv.value)),
        "replacement_price": None if replacement is None else _json(price_cell(replacement.value)),
        "reserve_scarcity_price": None if scarcity is None else _json(price_cell(scarcity.value)),
        "published": published and {name: _json(v) for name, v in published._asdict().items()},
        "parameters": {
            name: _json(getattr(rules, name)) for name in ("dmat", "par", "rpar", "single_price")
        },
        "totals": {
            side: {name: _json(volume_cell(mwh)) for name, mwh in totals._asdict().items()}
            for side, totals in _totals(tagged)
        },
        "warnings": [{"code": each.code, "message": each.message} for each in answer.warnings],
        "actions": [
            {name: _json(cell) for name, cell in action_cells(each, stack, answer.inputs).items()}
            for each in tagged
        ],
    }


def _json(cell: object) -> object:
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


def _totals(tagged: list[TaggedAction]) -> Iterator[tuple[Side, ReportedVolumes]]:
    for side in Side:
        yield side, reported_volumes(each for each in tagged if each.action.side is side)


def show_answers(answers: Sequence[Answer]) -> None:
    """Print one period in full, or a line for each of several, and then what differs."""
    if len(answers) == 1:
        show_answer(answers[0])
    else:
        is_compared = any(each.published for each in answers)
        headings = [*HEADINGS_OF_PERIODS, *(HEADINGS_OF_PUBLISHED if is_compared else ())]
        _show_table([headings, *map(_period_row, answers)], left=(1, 8))
    if said := report.verdict(answers):
        typer.echo(f"\n{said}")
    for each in answers:
        if each.difference:
            typer.echo(f"{report.title(each)}: {printable(each.difference.cause)}")


def show_answer(answer: Answer) -> None:
    """Print one period's stack and prices."""
    prices, stack = answer.prices, answer.prices.stack
    typer.echo(f"{report.title(answer)}: {report.parameters(answer.rules)}\n")
    tagged = stack.tagged()
    rows: list[Sequence[str]] = [(*HEADINGS, *HEADINGS_OF_STAGES)]
    for side in Side:
        own = report.ranked(tagged, side)
        rows += [("", f"{side.title()}s"), *map(_row, own)] if own else []
    _show_table(rows, left=(1, 4))
    typer.echo(f"\n{LEGEND}\n")
    typer.echo(f"Net Imbalance Volume  {volume_cell(prices.niv.value):f} MWh")
    if scarcity := answer.inputs.reserve_scarcity_price:
        typer.echo(
            f"Scarcity Price        {price_cell(scarcity.value):f} £/MWh: the least for STOR"
        )
    for price in (stack.replacement_price, prices.buy, prices.sell):
        if price is not None:
            shown = f"{price_cell(price.value):f} £/MWh"
            typer.echo(f"{price.name:<21} {shown}: {report.reason(price)}")
    if answer.published:
        sbp, ssp, niv = _figures(*answer.published)
        imbalance = f", NIV {niv} MWh" if niv else ""
        typer.echo(f"Published             SBP {sbp} and SSP {ssp} £/MWh{imbalance}")


def _show_table(rows: list[Sequence[str]], left: Sequence[int]) -> None:
    """Padded by hand, because a table fitted to the terminal would cut figures short."""
    widths = [max(len(row[n]) for row in rows if n < len(row)) for n in range(len(rows[0]))]
    for row in rows:
        cells = (
            cell.ljust(width) if n in left else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=False))
        )
        typer.secho("  ".join(cells).rstrip(), bold=row[0] == "*")


def _period_row(answer: Answer) -> list[str]:
    buy, sell, niv, _ = answer.prices
    cells = ["*" if answer.difference else "", report.title(answer)]
    cells += _figures(buy.value, sell.value, niv.value)
    if answer.published:
        cells += _figures(*answer.published)
    if answer.difference:
        stage = answer.difference.stage
        cells.append(report.STAGE_NAMES[stage] if stage else "not shown")
    return cells


def _figures(sbp: Exact, ssp: Exact, niv: Exact | None) -> list[str]:
    imbalance = "" if niv is None else f"{rounded(niv, 4):f}"
    return [f"{price_cell(sbp):f}", f"{price_cell(ssp):f}", imbalance]


def _row(tagged: TaggedAction) -> list[str]:
    action = tagged.action
    stages = (tagged.after_de_minimis, tagged.after_arbitrage, tagged.after_niv, tagged.after_par)
    return [
        "*" if tagged.after_par else "",
        printable(report.action_name(action)),
        *("" if number is None else str(number) for number in (action.acceptance, action.pair)),
        report.flag_letters(tagged),
        "none" if tagged.price is None else f"{rounded(tagged.price, 2):f}",
        *(f"{rounded(mwh, 4):f}" if mwh else "-" for mwh in (action.volume, *stages)),
    ]
