"""Who the console answers, and what it lets a browser do with the answer."""

import re

import pytest

from daemon.core import logs
from daemon.core.clock import Clock
from tests.daemon.subjects.moyle.making import bid_form, with_auction
from tests.daemon.web.browsing import Page, Visitor
from tests.formats.envelopes.building import zipped
from tests.two_suppliers import MONTH_END

SAMPLES = {"day": "2005-11-30", "month": "2005-11", "number": "1"}
HOSTILE = "<img src=x onerror=alert(1)>\"'&{{7}}"


def every_path(app):
    def sample(found):
        return SAMPLES.get(found[1]) or re.search(r"\w+", found[1].removeprefix("any") or "x")[0]

    rules = (re.sub(r"<(?:([^>]*):)\w+>", sample, each.rule) for each in app.url_map.iter_rules())
    return [*(re.sub(r"<\w+>", "x", each) for each in rules), "/static/console.css", "/no", "//"]


@pytest.mark.parametrize("query", ["", "?token=", "?token=wrong", "?token=%C3%A9%00"])
def test_no_route_answers_without_the_token(visitor, query):
    for path in every_path(visitor.app):
        for method in ("GET", "HEAD", "POST", "OPTIONS", "DELETE"):
            answer = visitor.client.open(path + query, method=method)
            assert answer.status_code == 403, path
            assert visitor.token not in answer.text
            assert "Demo" not in answer.text


def test_a_form_that_cannot_be_read_gets_no_page_with_the_token_on_it(visitor):
    fields = {f"field{number}": "" for number in range(1100)}
    answer = visitor.client.post("/approve", data=fields, content_type="multipart/form-data")
    assert (answer.status_code, visitor.token in answer.text) == (403, False)


def test_one_consoles_token_is_no_good_at_another_and_no_cookie_is_set(visitor, demo):
    other = Visitor(demo)
    assert other.get(f"/?token={visitor.token}").status == 403
    assert "Set-Cookie" not in other.open("/").headers


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *[(each, 200) for each in ("127.0.0.1:8275", "localhost:9000", "LOCALHOST", "[::1]:9000")],
        *[(each, 403) for each in ("evil.example", "127.0.0.1.evil.example:8275", "")],
        *[(each, 403) for each in ("localhost:80@evil.example", "evil-localhost", "a..b")],
    ],
)
def test_only_the_loopback_names_are_answered_at_any_port(visitor, host, status):
    address = f"/parties?token={visitor.token}"
    assert visitor.client.get(address, environ_overrides={"HTTP_HOST": host}).status_code == status


def test_another_site_cannot_forge_a_decision(drafted):
    visitor = Visitor(drafted)
    form = visitor.open("/pending").form("/approve")
    for headers in (
        {"Origin": "http://evil.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Origin": "null", "Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert visitor.submit(form, headers, reason="Forged").status == 403
    assert visitor.submit(form, reason="Forged", token="").status == 403
    assert visitor.submit(form._replace(method="get"), reason="Forged").status == 405
    assert drafted.invoices() == {}
    assert visitor.submit(form, {"Origin": "http://localhost"}, reason="Mine").status == 200
    assert len(drafted.invoices()) == 2


def test_every_answer_has_a_strict_policy_and_sends_no_referer(visitor):
    for page in (visitor.open("/"), visitor.open("/no"), visitor.get("/")):
        policy = page.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert not re.search(r"unsafe|\*|data:|http", policy)
        assert page.headers["Referrer-Policy"] == "no-referrer"
        assert page.headers["Cache-Control"] == "no-store"


def test_a_crash_is_logged_without_the_token(visitor, monkeypatch, capsys):
    monkeypatch.setattr("daemon.web.pages.today.overview", lambda _: 1 / 0)
    with logs.for_now():
        logs.configure(Clock().now)
        page = visitor.open("/")
    said = capsys.readouterr().err
    assert (page.status, "ZeroDivisionError" in page.text) == (500, False)
    assert ("ZeroDivisionError" in said, visitor.token in said) == (True, False)


def test_users_text_stays_text_and_a_download_is_never_shown(drafted):
    name, content = f"{HOSTILE}\u202e\n.html", b"<script>alert(1)</script>\n"
    drafted.configure("parties.toml", "<i>A</i>", replacing="Supplier A")
    number = drafted.send(name, content, MONTH_END, "SUPA")["receipt"]
    visitor = Visitor(drafted)
    received = visitor.open(f"/received/{number}")
    withdrawn = visitor.submit(
        visitor.open("/received/1").form("/withdraw"), reason=HOSTILE, by="<i>Me</i>"
    )
    assert f"{HOSTILE}\\u202e\\n.html" in received.text
    assert received.rows == [["1", "<script>alert(1)</script>"]]
    assert "Withdrawn by <i>Me</i>" in withdrawn.text
    others = [visitor.open(path, q=HOSTILE) for path in ("/", "/files", "/parties", f"/{HOSTILE}")]
    for page in (received, withdrawn, visitor.open(f"/issued/{HOSTILE}"), *others):
        assert [tag for tag, _ in page.tags if tag in ("img", "i", "script")] == ["script"]
    saved = visitor.follow(received, "Download the original")
    assert saved.body == content
    assert saved.headers["Content-Type"] == "application/octet-stream"
    assert re.fullmatch(
        r"attachment; filename=\"[\w .]+\"; filename\*=UTF-8''[\w%.]+",
        saved.headers["Content-Disposition"],
    )
    assert "sandbox" in saved.headers["Content-Security-Policy"]


def test_bids_stay_sealed_until_their_iteration_is_cleared(tmp_path):
    market = with_auction(tmp_path / "site")
    form = bid_form("A", "NGEN", one=[9871])
    market.drop("bids.zip", zipped({"bid.csv": form, "note.txt": "Ours"}), "NGEN")
    market.drop("wrong.csv", bid_form("A", "NPOW", one=["9871x"]), "NPOW")
    acks = {each["file"]: each for each in market.run("2004-12-08T09:00")}
    assert (acks["bid.csv"]["status"], acks["wrong.csv"]["status"]) == ("accepted", "rejected")
    visitor = Visitor(market)
    for ack in acks.values():
        page = visitor.open(path := f"/received/{ack['receipt']}", line=4)
        assert "Sealed" in page.text
        assert "9871" not in page.text.replace(ack["sha256"], "")
        assert [visitor.open(f"{path}/{e}").status for e in ("download", "envelope")] in (
            [403, 403],
            [403, 409],
        )
    assert "No received file matches" in visitor.open("/files", q="9871").text
    market.run("2004-12-08T10:01")
    opened = visitor.open(f"/received/{acks['bid.csv']['receipt']}")
    assert visitor.follow(opened, "Download the original").body == form.encode()


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/received/999", 404),
        (f"/received/{10**30}", 404),
        ("/received/1?line=x", 400),
        (f"/received/1?line={10**14}", 200),
        ("/days/2005-02-30", 404),
        ("/days/0001-01-01", 404),
        ("/days/1900-01-01", 200),
        ("/days/2199-12-31", 200),
        ("/days?day=soon", 400),
        ("/parties/NOBODY/2005-11", 404),
        ("/parties/CITY/1999-01", 200),
        ("/pending/00000000/draft", 404),
        ("/static/..%2Fapp.py", 404),
        ("/issued/DAILY_001_CITY_20051130.CSV/999", 404),
        ("/issued/DAILY_001_CITY_20051130.CSV?page=0&endpoint=x&_external=1&name=y", 200),
        ("/files?q=%25%27%00%ff&before=0&_anchor=x&self=1", 200),
    ],
)
def test_a_mistyped_address_gets_a_plain_answer(visitor, address, status):
    joined = f"{address}{'&' if '?' in address else '?'}token={visitor.token}"
    assert Page(visitor.client.get(joined)).status == status
