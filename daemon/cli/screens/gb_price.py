"""The answer of `tieline price`, for a terminal and as JSON."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import typer

from daemon.queries.gb_price import Answer
from formats.balancing.tagged_stack import action_cells, price_cell, volume_cell
from formats.words import printable
from market.balancing.actions import Side
from market.balancing.price.reporting import ReportedVolumes, reported_volumes
from market.balancing.price.stack import Stack, TaggedAction
from market.calendar.words import day_words
from market.exact import rounded
from market.working import Figure

HEADINGS = ("", "Action", "Acceptance", "Pair", "Flags", "£/MWh", "MWh")
HEADINGS_OF_STAGES = ("De minimis", "Arbitrage", "NIV", "PAR")
LEGEND = (
    "Each stage shows the MWh that it leaves. * sets the price.\n"
    "Flags: C short duration (CADL), S System Operator, E emergency, 2 second stage, R repriced."
)


def answer_json(answer: Answer) -> dict[str, object]:
    """One period's prices and actions, as `--json` prints them."""
    rules, prices, stack = answer.rules, answer.prices, answer.prices.stack
    tagged, replacement = stack.tagged(), stack.replacement_price
    return {
        "date": answer.day.isoformat(),
        "period": answer.period,
        "sbp": _json(price_cell(prices.buy.value)),
        "ssp": _json(price_cell(prices.sell.value)),
        "niv": _json(volume_cell(prices.niv.value)),
        "replacement_price": None if replacement is None else _json(price_cell(replacement.value)),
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


def show_answer(answer: Answer) -> None:
    """Print one period's stack and prices."""
    rules, prices, stack = answer.rules, answer.prices, answer.prices.stack
    period = f", period {answer.period}" if answer.period else ""
    typer.echo(
        f"{day_words(answer.day)}{period}: {'one price' if rules.single_price else 'two prices'}, "
        f"DMAT {rules.dmat:f} MWh, PAR {rules.par:f} MWh, RPAR {rules.rpar:f} MWh\n"
    )
    _show_stack(stack)
    typer.echo(f"\n{LEGEND}\n")
    typer.echo(f"Net Imbalance Volume  {volume_cell(prices.niv.value):f} MWh")
    for price in (stack.replacement_price, prices.buy, prices.sell):
        if price is not None:
            typer.echo(f"{price.name:<21} {price_cell(price.value):f} £/MWh: {_reason(price)}")


def _reason(figure: Figure) -> str:
    return next(each.reason for each in figure.walk() if each.reason)


def _show_stack(stack: Stack) -> None:
    """Padded by hand, because a table fitted to the terminal would cut figures short."""
    tagged = stack.tagged()
    rows: list[Sequence[str]] = [(*HEADINGS, *HEADINGS_OF_STAGES)]
    for side in Side:
        own = sorted((each for each in tagged if each.action.side is side), key=_rank)
        rows += [("", f"{side.title()}s"), *map(_row, own)] if own else []
    widths = [max(len(row[n]) for row in rows if n < len(row)) for n in range(len(rows[0]))]
    for row in rows:
        cells = (
            cell.ljust(width) if n in (1, 4) else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=False))
        )
        typer.secho("  ".join(cells).rstrip(), bold=row[0] == "*")


def _rank(tagged: TaggedAction) -> tuple[bool, Decimal, str]:
    """Annex T-1 2.1 and 2.2."""
    action, price = tagged.action, tagged.action.price or Decimal(0)
    return action.price is None, price if action.side is Side.OFFER else -price, action.label


def _row(tagged: TaggedAction) -> list[str]:
    action = tagged.action
    flags = {
        "C": action.cadl_flag,
        "S": action.so_flag,
        "E": action.emergency_flag,
        "2": tagged.second_stage_flagged,
        "R": tagged.repriced,
    }
    stages = (tagged.after_de_minimis, tagged.after_arbitrage, tagged.after_niv, tagged.after_par)
    return [
        "*" if tagged.after_par else "",
        printable(f"adjustment {action.id}" if action.is_adjustment else action.id),
        *("" if number is None else str(number) for number in (action.acceptance, action.pair)),
        "".join(letter for letter, is_set in flags.items() if is_set),
        "none" if action.price is None else f"{rounded(action.price, 2):f}",
        *(f"{rounded(mwh, 4):f}" if mwh else "-" for mwh in (action.volume, *stages)),
    ]
