"""No party can submit for another or learn its figures, and a sender's text stays text."""

import csv
import io
import os
import re

from daemon.cli.options import parse_time
from daemon.core import logs
from tests.formats.envelopes.building import eml, zipped
from tests.harness import Market, copy_of
from tests.launching import inbox_of, outbox_of, running
from tests.small_trades import NORTH, NOW, answers, verdicts
from tests.stored import story

# NPOW's losing bid for capacity, its price for energy, and its unit's despatch and output.
SECRETS = {"1913": "1871", ",41\r": ",43\r", "7331": "6113", "7919": "8387"}


def test_one_partys_figures_change_no_byte_that_another_gets(played, tmp_path):
    def with_other_secrets(file):
        content = file.content
        if file.party == "NPOW" or file.name in ("despatch 2.csv", "readings.csv"):
            for secret, other in SECRETS.items():
                content = content.replace(secret, other)
        return [file._replace(content=content)]

    ours = outbox_of(played)
    theirs = outbox_of(story.play(story.set_up(Market(tmp_path / "site")), with_other_secrets))
    differing = {name for name in ours.keys() | theirs.keys() if ours.get(name) != theirs.get(name)}
    assert {name.partition("/")[0] for name in differing} == {"NPOW", "operator"}, sorted(differing)


def test_no_kind_can_be_sent_for_another_and_the_answer_tells_nothing(played, tmp_path):
    """The answer is the same from a site that has every party's data and one that has none."""
    empty = story.set_up(Market(tmp_path / "empty"))
    answered = []
    for market in (copy_of(played, tmp_path / "copy"), empty):
        for number, file in enumerate(each for files in story.STORY.values() for each in files):
            name = file.name if file.name.startswith("IANS") else f"{number} {file.name}"
            if file.name != "note.txt":
                market.drop(name, file.content, "SCHP")
        answered.append([ack | {"receipt": None} for ack in market.run(max(story.STORY))])
    assert answered[0] == answered[1]
    assert set(verdicts(answered[0])) == {("SCHP", "rejected", "wrong_sender")}


def test_a_mail_in_a_partys_folder_cannot_borrow_anothers_address(market):
    mail = eml({NORTH[0]: NORTH[1].encode()}, "trading@ngen.example")
    assert verdicts([market.send("m.eml", mail, NOW, "NPOW")]) == [
        ("NPOW", "rejected", "wrong_sender")
    ]


def test_a_name_never_becomes_a_path_or_a_line_of_the_log(site, tmp_path):
    forged = '\n{"event": "forged"}\n'
    inner = ["../../../../escaped.csv", f"{tmp_path}/escaped.csv", "..\\..\\escaped.csv", ".."]
    names = [f"a{forged}.csv", "\x1b[2J.csv", "-rf", "x" * 255, os.fsdecode(b"\xff\xfe.csv")]
    with running(site, NOW):
        for name in names:
            site.drop(name, f"?{forged}", "NGEN")
        site.drop("a.csv", "?", f"NO{forged}BODY")
        site.drop("inner.zip", zipped(dict.fromkeys(inner, "?")), "NGEN")
        site.drop("inner.eml", eml(dict.fromkeys(inner, b"?")), "NPOW")
        answers(site, len(names) + 1 + 2 * len(inner))
    assert inbox_of(site) == []
    assert list(tmp_path.rglob("escaped*")) == []
    assert all(re.fullmatch(r"\w+/ACK_[\w-]+\.json", name, re.ASCII) for name in outbox_of(site))
    assert "forged" not in {each["event"] for each in site.log()}
    for command in ("receipts", "status", "verify"):
        shown = site.command(command)
        assert (shown.err, re.search('\x1b|^{"event', shown.out, re.MULTILINE)) == ("", None)


def test_a_name_cannot_forge_a_line_on_a_terminal():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal = Terminal()
    logs.configure(lambda: parse_time(NOW), terminal)
    logs.log().info("file_rejected", file="a\nforged\x1b[2J")
    assert (terminal.getvalue().count("\n"), "\x1b[2J" in terminal.getvalue()) == (1, False)


def test_free_text_never_becomes_a_formula_or_markup(tmp_path):
    text = "=1+1<script>alert(1)</script>"

    def with_text(file):
        if not isinstance(file.content, str):
            return [file._replace(name=f"{text.replace('/', '')}{file.name}")]
        content = re.sub("Ayr|desk|Fault", text, file.content)
        content = content.replace("amount\r", "amount,reference\r").replace(
            ",1.00", f",1.00,{text}"
        )
        return [file._replace(content=content)]

    market = story.set_up(Market(tmp_path / "site"))
    for name in ("Lagan Supply", "Lough Generation"):
        market.configure("parties.toml", f"{text} {name}", replacing=name)
    issued = outbox_of(story.play(market, with_text))
    tables = [content.decode() for name, content in issued.items() if name.endswith(".CSV")]
    cells = {cell for table in tables for row in csv.reader(io.StringIO(table)) for cell in row}
    assert f"'{text}" in cells
    assert [cell for cell in cells if cell.startswith("=")] == []
    pages = [content for name, content in issued.items() if name.endswith(".html")]
    assert any(b"alert(1)" in page for page in pages)
    assert not any(b"<script>alert" in page for page in pages)
