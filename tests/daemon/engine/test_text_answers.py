"""The answer in words, and what it says of the files that were replaced."""

from formats.answer_text import grouped
from market.faults import Fault
from tests import files


def text_of(market, ack):
    (path,) = market.outbox(f"*/ACK_{ack['receipt']}_*.txt")
    return path.read_text()


def test_a_correction_says_what_was_understood_and_what_it_replaces(market):
    market.configure("tieline.toml", "[outbox]\ntext_answers = true")
    first = market.send(*files.ians("NGEN", "D1,1,NGEN,STRD,10,0,"), files.BEFORE_GATE, "NGEN")
    assert "replaces" not in first["understood"]
    name, content = files.ians("NGEN", "D1,1,NGEN,STRD,12,0,", version=2)
    (path := market.root / name).write_text(content)
    replaces = "receipt 1 (IANS_001_NGEN_20051109.CSV)"
    assert f"replaces: {replaces}" in market.command("check", path, "--party", "NGEN").out
    assert text_of(market, market.send(name, content, files.BEFORE_GATE, "NGEN")).splitlines() == [
        "Receipt 2, IANS_002_NGEN_20051109.CSV: accepted. All of it counts.",
        "Received at 09:00:00 on Monday 7 Nov 2005.",
        "",
        "It was read as:",
        "- Trading Day: Wednesday 9 Nov 2005",
        "- Total STRD: 12.000 MWh North–South",
        "- Deadline for a correction: 12:00 on Monday 7 Nov 2005",
        f"- Replaces: {replaces}",
    ]
    rows = (f"D1,{n},NGEN,STRD,-{n},0," for n in range(1, 49))
    refused = market.send(*files.ians("NGEN", *rows, version=3), files.BEFORE_GATE, "NGEN")
    assert "replaces" not in refused["understood"]
    assert text_of(market, refused).count("negative") == 1
    assert "- lines 2 to 49: The North-South amount is -1," in text_of(market, refused)


def test_a_party_is_not_told_the_name_of_the_operators_file_and_a_part_is_called_one(market):
    def replaced(name, content, party=""):
        return market.send(name, content, files.BEFORE_GATE, party)["understood"].get("replaces")

    assert replaced("for NPOW.csv", files.bid("NPOW", "GT2", 0, 0, 50)) is None
    assert replaced("bid.csv", files.bid("NPOW", "GT2", 0, 0, 40), "NPOW") == "receipt 1"
    assert replaced("a.csv", files.ntc(100, 100)) is None
    assert replaced("b.csv", files.ntc(90, 100, only=[3])) == "part of receipt 3 (a.csv)"


def test_only_faults_that_differ_in_nothing_but_figures_are_grouped():
    faults = [Fault("bad", f"Sheet 'Day {s}': It is {n}.", n) for s in (1, 2) for n in (2, 3, 4, 9)]
    faults += [Fault("bad", "It is 'x'.", 11), Fault("bad", "It is 'y'.", 12)]
    assert [words for _, words in grouped(faults)] == [
        "lines 2 to 4, 9: Sheet 'Day 1': It is 2. That is the first of 4 like it.",
        "lines 2 to 4, 9: Sheet 'Day 2': It is 2. That is the first of 4 like it.",
        "line 11: It is 'x'.",
        "line 12: It is 'y'.",
    ]
