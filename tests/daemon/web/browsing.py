"""Ways to use a console: as a plain HTTP client, as the real process, and in Chromium."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urlencode

import tieline
from daemon.web.app import create_app
from daemon.web.console import Console
from tests.harness import TIELINE

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Form(NamedTuple):
    method: str
    action: str
    fields: list[tuple[str, str]]


class Page(HTMLParser):
    """An answer, with its text, links, forms and table rows."""

    def __init__(self, response):
        super().__init__()
        self.status, self.headers, self.body = response.status_code, response.headers, response.data
        self.links, self.assets, self.forms, self.rows, self.tags = [], [], [], [], []
        self._words, self._link, self._cell = [], None, None
        self.marked = []
        if response.mimetype == "text/html":
            self.feed(response.text)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, given := dict(attrs)))
        if tag == "a" and not given["href"].startswith("#"):
            self._link = given["href"], len(self._words)
        elif tag == "link" or "src" in given:
            self.assets.append(given.get("href") or given["src"])
        elif tag == "form":
            self.forms.append(Form(given.get("method", "get"), given["action"], []))
        elif tag in ("input", "select") and "name" in given:
            self.forms[-1].fields.append((given["name"], given.get("value", "")))
        elif tag == "br":
            self._words.append(" ")
        elif tag == "tr":
            self.rows.append([])
            self.marked += [self.rows[-1]] * (given.get("class") == "marked")
        elif tag in ("td", "th"):
            self._cell = len(self._words)

    def handle_data(self, data):
        self._words.append(data)

    def handle_endtag(self, tag):
        if tag == "a" and self._link:
            self.links.append((self._since(self._link[1]), self._link[0]))
            self._link = None
        elif tag in ("td", "th"):
            self.rows[-1].append(self._since(self._cell))
        if tag not in ("a", "b", "code", "span", "abbr"):
            self._words.append(" ")

    def _since(self, start):
        return " ".join("".join(self._words[start:]).split())

    def link(self, words):
        """The address of the first link that has exactly these words."""
        return next(address for text, address in self.links if text == words)

    def form(self, action):
        """The first form whose address ends so."""
        return next(each for each in self.forms if each.action.endswith(action))


class Visitor:
    """A client with no cookies and no JavaScript, which follows links and fills in forms."""

    def __init__(self, market):
        console = Console(tieline.Site(market.root), "aoife")
        self.token, self.app = console.token, create_app(console)
        self.client = self.app.test_client(use_cookies=False)

    def get(self, address):
        return Page(self.client.get(address.partition("#")[0]))

    def open(self, path, **arguments):
        return self.get(f"{path}?{urlencode(arguments | {'token': self.token}, doseq=True)}")

    def follow(self, page, *links):
        for words in links:
            page = self.get(page.link(words))
            assert page.status == 200, page.text
        return page

    def submit(self, form, headers=None, **typed):
        fields = urlencode([(name, typed.get(name, value)) for name, value in form.fields])
        if form.method == "get":
            return self.get(f"{form.action.partition('#')[0]}?{fields}")
        kind = "application/x-www-form-urlencoded"
        return Page(
            self.client.post(
                form.action, data=fields, content_type=kind, headers=headers, follow_redirects=True
            )
        )


@contextmanager
def serving(root, stop=signal.SIGTERM):
    """The real process, with its `address`. It must stop cleanly, and leaves its `said`."""
    command = [*TIELINE, "web", "--site", root, "--port", "0"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    try:
        process.address = process.stdout.readline().strip()
        yield process
        process.send_signal(stop)
        process.said = "".join(process.communicate(timeout=30))
        assert process.returncode == 0, process.said
    finally:
        process.kill()


@contextmanager
def chromium():
    """The machine's own Chromium. It cannot have its sandbox when it is run as root."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM,
            chromium_sandbox=os.geteuid() != 0,
            args=["--disable-gpu", "--disable-quic", "--disable-background-networking"],
        )
