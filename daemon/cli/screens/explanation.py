"""A working, laid out for a terminal."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from rich.text import Text
from rich.tree import Tree

from daemon.queries.explain.tree import Input, Node
from formats.words import printable
from market.exact import plain
from market.formulas import SHORT_PLACES


def as_tree(node: Node, depth: int | None = None) -> Tree:
    """Lay a working out as a tree, to `depth` levels. A term that recurs is only named."""
    shown: set[str] = set()

    def add(to: Tree, node: Node, levels: int | None) -> Tree:
        for term in node["terms"] if levels != 0 else ():
            if (key := repr(term)) in shown and term["terms"]:
                to.add(_heading(term).append("  as above", "dim"))
            else:
                shown.add(key)
                add(to.add(_label(term)), term, levels and levels - 1)
        return to

    return add(Tree(_label(node), guide_style="dim"), node, depth)


def _heading(node: Node) -> Text:
    value, unit = node["value"], node["unit"]
    if not node["exact"]:
        value = f"{plain(Decimal(value), SHORT_PLACES)}…"
    amount = f"{value} {unit}".strip()
    if unit in ("£", "€"):
        amount = f"-{unit}{value[1:]}" if value.startswith("-") else f"{unit}{value}"
    return Text.assemble((printable(node["name"]), "bold"), " = ", (amount, "cyan"))


def _label(node: Node) -> Text:
    label = _heading(node)
    if node["estimated"]:
        label.append(" (estimated)", "yellow")
    since = node.get("since")
    if about := ", ".join(filter(None, (node["clause"], since and f"from {since}"))):
        label.append(f"  [{about}]", "magenta")
    files = list(_files(node["inputs"]))
    if len(files) == 1:
        label.append(f"  {files.pop()}", "green")
    if "formula" in node and node["formula"] not in [term["name"] for term in node["terms"]]:
        label.append(f"\n{printable(node['formula'])}\n= {node['numbers']}")
    for reason in node["because"]:
        label.append(f"\nbecause {printable(reason)}", "italic")
    for file in files:
        label.append(f"\n{file}", "green")
    return label


def _files(inputs: list[Input]) -> Iterator[str]:
    for (receipt, file), same in groupby(inputs, lambda each: (each["receipt"], each["file"])):
        lines = [str(each["line"]) for each in same if each["line"]]
        where = f" line{'s' if len(lines) > 1 else ''} {', '.join(lines)}" if lines else ""
        yield f"{printable(file)}{where} (receipt {receipt})"
