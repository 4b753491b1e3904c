import json
from decimal import Decimal

import pytest

from market.exact import pennies
from tests.harness import EXAMPLE, Market


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    return Market(tmp_path_factory.mktemp("explain")).play()


def explained(market, name, *arguments):
    result = market.command("explain", name, "--json", *arguments)
    assert result.status == 0, result.err
    return json.loads(result.out)["lines"]


def every(node):
    yield node
    for term in node["terms"]:
        yield from every(term)


def named(node, name):
    return next(each for each in every(node) if each["name"] == name)


def test_each_line_of_a_statement_comes_to_its_amount(market):
    name = "DAILY_001_NGEN_20051029.CSV"
    expected = (EXAMPLE / "expected/NGEN" / name).read_text().splitlines()[1:]
    amounts = [str(pennies(Decimal(each["working"]["value"]))) for each in explained(market, name)]
    assert amounts == [line.split(",")[6] for line in expected]


def test_each_line_of_an_allocation_comes_to_its_amount(market):
    name = "ATISA_002_NGEN_20051029.CSV"
    expected = (EXAMPLE / "expected/NGEN" / name).read_text().splitlines()[1:]
    assert [each["working"]["value"] for each in explained(market, name)] == [
        line.split(",")[1] for line in expected
    ]


def test_it_gives_the_clause_the_formula_the_date_and_the_input_line(market):
    (line,) = explained(market, "DAILY_001_NGEN_20051028.CSV", "--period", 2, "undp")
    payment = line["working"]
    assert payment["clause"] == "ISC 14.4"
    assert payment["formula"] == "Nominal Fuel Price × (Unit Nomination − Despatched Output)"
    # 29.47 × 0.09478 × 0.0072
    assert payment["numbers"] == "0.02011079952 × (38305 − 26813)"
    assert named(payment, "p/therm to £/GJ")["since"] == "2003-03-26"
    (despatch,) = named(payment, "Despatch")["inputs"]
    assert (despatch["file"], despatch["line"]) == ("despatch-2005-10-28.csv", 3)


def test_each_version_is_explained_from_its_own_inputs(market):
    def source(version):
        (line,) = explained(market, f"DAILY_00{version}_NSUP_20051028.CSV", "--period", 22)
        return named(line["working"], "Meter 81000000101")["inputs"][0]["file"]

    assert (source(1), source(2)) == (
        "metering-2005-10-28.csv",
        "metering-2005-10-28-corrected.csv",
    )


@pytest.mark.parametrize("kind", ["IENO", "TRADES", "MOYLE", "SCHEDULE"])
def test_every_calculated_file_reads_on_a_terminal(market, kind):
    result = market.command("explain", market.names(f"{kind}*")[0], "--period", 1)
    assert (result.status, " = " in result.out) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["DAILY_009_NSUP_20051028.CSV"], "no file named"),
        (["DAILY_001_NSUP_20051028.CSV", "--line", 1], "lines 2 to 49"),
        (["MISMATCH_001_NGEN_20051028.CSV"], "holds no calculation"),
    ],
)
def test_what_cannot_be_explained_says_why(market, arguments, message):
    result = market.command("explain", *arguments)
    assert (result.status, message in result.err) == (2, True)


def test_a_line_break_within_a_cell_does_not_shift_the_lines(market):
    terms = "holder,assignee,direction,moyle_mw,from,to,signed_by,reference"
    rows = (f'NVOL,NSUP,import,{mw},2005-12-29,2006-01-10,NVOL,"Deal\n{mw}"' for mw in (10, 20))
    market.send("a.csv", "\n".join((terms, *rows)), "2005-12-22T12:00", "NVOL")
    shown = market.command("explain", "ASSIGNMENTS_001_NVOL_20051229.CSV", "--json").out
    lines = json.loads(shown)["lines"]
    assert [(each["text"].split(",")[:4], each["working"]["value"]) for each in lines] == [
        (["NVOL", "NSUP", "import", mw], mw) for mw in ("10", "20")
    ]
