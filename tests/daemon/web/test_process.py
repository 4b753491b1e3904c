"""`tieline web` as the real process, with a plain client and with Chromium."""

import re
import signal
import socket
import subprocess
import sys
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.daemon.web.browsing import CHROMIUM, chromium, serving
from tests.harness import tieline
from tests.two_suppliers import readings


def test_it_prints_its_address_answers_and_stops_at_ctrl_c(demo):
    fetch = build_opener(ProxyHandler({})).open
    with serving(demo.root, stop=signal.SIGINT) as console:
        found = re.fullmatch(r"(http://127\.0\.0\.1:(\d+)/)\?token=(\w{32,})", console.address)
        with fetch(console.address) as answer:
            assert b"Demo market" in answer.read()
        with pytest.raises(HTTPError, match="403"):
            fetch(found[1])
    assert found[3] not in console.said
    assert "Traceback" not in console.said


def test_a_port_that_is_taken_is_named(demo):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = demo.command("web", "--port", taken.getsockname()[1])
    assert (result.status, result.out) == (2, "")
    assert "Address already in use. Name another with --port" in result.err


def test_the_help_does_not_import_the_server():
    code = "from daemon.cli.commands import web; import sys; print('flask' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
    assert "--port" in tieline("web", "--help").out


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium, which is not on the PATH")
def test_an_operator_approves_and_withdraws_in_chromium(drafted):
    with serving(drafted.root) as console, chromium() as browser:
        page, errors, referers = browser.new_page(viewport={"width": 360, "height": 700}), [], []
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("request", lambda request: referers.append(request.headers.get("referer")))
        page.clock.install()

        def follow(words):
            page.get_by_role("link", name=words).first.focus()
            with page.expect_navigation():
                page.keyboard.press("Enter")
            assert page.evaluate("document.documentElement.scrollWidth") == 360

        def give_reason(words):
            page.keyboard.type(words)
            with page.expect_navigation():
                page.keyboard.press("Enter")

        def refreshed_with(words):
            page.clock.run_for(5000)
            page.get_by_text(words).first.wait_for()

        page.goto(console.address)
        follow("SUPA, November 2005: statement")
        page.get_by_label("Reason").first.focus()
        give_reason("Checked")
        assert "Approved" in page.get_by_role("status").inner_text()
        assert drafted.invoices() == {"NIE-000001": "61200.00"}

        # Today keeps what is being typed, and the focus within a part that has changed.
        follow("Today")
        page.keyboard.type("/half a na")
        drafted.send("slip.csv", readings(periods=[7], MA=250000), "2005-12-02T09:00")
        refreshed_with("SUPA, November 2005: corrected statement")
        assert page.evaluate("document.activeElement.value") == "half a na"
        page.get_by_role("link", name="SUPB, November 2005").focus()
        drafted.send("slip 2.csv", readings(periods=[8], MA=26000), "2005-12-02T09:01")
        refreshed_with("+£11,526.00")
        assert page.evaluate("document.activeElement.text") == "SUPB, November 2005: statement"

        follow("SUPA, November 2005: corrected statement")
        page.get_by_text("Withdraw receipt 3").focus()
        for key in ("Enter", "Tab", "Tab"):
            page.keyboard.press(key)
        give_reason("A digit too many")
        assert "A digit too many" in page.get_by_text("Withdrawn by").inner_text()
        assert ("SUPA", "51.00") in drafted.effects()

        follow("30 November 2005")
        assert page.locator("canvas").count() == 2
        assert (errors, set(filter(None, referers))) == ([], set())
