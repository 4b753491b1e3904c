"""The README and docs/: their commands run as shown, and all that they point to exists."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import typer

from daemon.cli.app import build_app
from daemon.engine.catalogue import CORRECTIONS
from tests.harness import TIELINE, Market, tieline

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLDERS = "benchmarks|daemon|deploy|docs|formats|market|tests"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S)


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.M | re.S)


def pages(having=None):
    chosen = [page for page in PAGES if having is None or blocks(page, having)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.stem)


def output_of(command):
    words = shlex.split(command.removeprefix("uv run "), comments=True)
    if words[0] == "tieline":
        status, out, err = tieline(*words[1:])
        assert status in (0, 1), err
        # The log is left out, since how much progress it reports depends on the machine.
        return out + re.sub(r'^\{.*"event": .*\n', "", err, flags=re.M)
    return subprocess.run(command, shell=True, check=True, capture_output=True, text=True).stdout


def matches(shown, output):
    """`...` stands for any text, and spaces at the end of a line do not count."""
    shown, output = (re.sub(r" +$", "", text, flags=re.M).strip() for text in (shown, output))
    pattern = ".*".join(map(re.escape, re.split(r"\n?\.\.\.\n?", shown)))
    return re.fullmatch(pattern, output, re.S) is not None


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return Market(tmp_path_factory.mktemp("manual") / "site").play().root


@pages(having="console")
def test_commands_give_what_is_shown(page, played, tmp_path, monkeypatch):
    """Each page starts in the example's site, after its last day."""
    monkeypatch.chdir(shutil.copytree(played, tmp_path / "site"))
    monkeypatch.setenv("COLUMNS", "100")
    for block in blocks(page, "console"):
        for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, _, shown = step.replace("\\\n", "").partition("\n")
            output = output_of(command)
            assert not shown or matches(shown, output), f"$ {command}\n{output}"


def test_the_tutorial_ends_in_an_approved_invoice(tmp_path):
    """Its commands run in one shell, and each `text` block is what the block before it prints."""
    found = re.findall(
        r"^```(sh|text)\n(.*?)^```$", (ROOT / "docs/tutorial.md").read_text(), re.M | re.S
    )
    script = "".join(f"echo '<next>'\n{text}" for kind, text in found if kind == "sh")
    path = {"PATH": f"{Path(TIELINE[0]).parent}:{os.environ['PATH']}"}
    ran = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | path, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr[-2000:]
    outputs, output = iter(ran.stdout.split("<next>\n")[1:]), ""
    for kind, text in found:
        if kind == "sh":
            output = next(outputs)
        else:
            assert matches(text, output), output


def test_every_correction_is_listed():
    listed = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/upgrading.md").read_text(), re.M)
    assert listed == sorted({each.name for each in CORRECTIONS})


@pages()
def test_every_command_and_flag_that_is_named_exists(page):
    commands = typer.main.get_command(build_app()).commands
    code = [*re.findall(r"`([^`\n]+)`", prose(page)), *"".join(blocks(page, "sh")).splitlines()]
    for text in code:
        if named := re.match(r"(?:uv run |sudo -u \S+ )?tieline ([a-z][a-z-]*)([^|#]*)", text):
            assert named[1] in commands, text
            flags = {flag for each in commands[named[1]].params for flag in each.opts}
            assert set(re.findall(r"--[a-z-]+", named[2])) <= flags | {"--help"}, text


def test_every_command_is_listed():
    listed = " ".join(re.findall(r"^\| (`.*?) \|", prose(ROOT / "docs/commands.md"), re.M))
    commands = typer.main.get_command(build_app()).commands
    assert [name for name in commands if f"`{name}" not in listed] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])] == []


def test_the_architecture_shows_every_folder():
    page = (ROOT / "docs/architecture.md").read_text()
    packages = (ROOT / layer for layer in ("daemon", "daemon/subjects", "formats", "market"))
    folders = {path.parent for package in packages for path in package.glob("*/__init__.py")}
    assert sorted(each for each in folders if f"{each.name}/" not in page) == []


@pages(having="pycon")
def test_python_gives_what_is_shown(page, played, tmp_path, monkeypatch):
    """Each page starts beside the example's site, which is in `site`."""
    shutil.copytree(played, tmp_path / "site")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    said = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test, out=said.append).failed == 0, "".join(said)


@pages()
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(path), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


@pages()
def test_the_code_and_tests_that_are_named_exist(page):
    for path in re.findall(rf"`((?:{FOLDERS})/[\w./-]*)", prose(page)):
        assert (ROOT / path).exists(), path
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    for name in re.findall(r"(?:`|::)(test_\w+)`", prose(page)):
        assert f"def {name}(" in tests, name


@pages(having="toml")
def test_configuration_that_is_shown_is_toml(page):
    assert all(tomllib.loads(block) for block in blocks(page, "toml"))
