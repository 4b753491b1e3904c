"""Shell completion, asked for as bash asks."""

import pytest

from tests.harness import tieline


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("tieline rec", ["receipts"]),
        ("tieline accept", ["accept-late"]),
        ("tieline report --pa", ["--party"]),
        ("tieline receipts --status r", ["rejected"]),
    ],
)
def test_commands_options_and_choices_are_completed(monkeypatch, typed, offered):
    monkeypatch.setenv("_TIELINE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
    assert tieline().out.split() == offered
