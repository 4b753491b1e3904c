"""What is sent as it is: the styles and scripts, and downloads."""

import re
from importlib.resources import files
from urllib.parse import quote

from flask import Blueprint, Response, abort

from daemon.queries.files import Original

pages = Blueprint("assets", __name__)

_REPORT, _OWN = files("formats.reports"), files("daemon.web") / "static"
# Each is its parts, joined. The day report's come first, so that the console looks like it.
ASSETS = {
    "console.css": (
        "text/css",
        [_REPORT / "uplot/uPlot.min.css", _REPORT / "page.css", _OWN / "console.css"],
    ),
    "charts.js": ("text/javascript", [_REPORT / "uplot/uPlot.iife.min.js", _REPORT / "charts.js"]),
    "console.js": ("text/javascript", [_OWN / "console.js"]),
    "icon.svg": ("image/svg+xml", [_OWN / "icon.svg"]),
}


@pages.get("/static/<name>")
def static(name: str) -> Response:
    """A style sheet, script or picture. Its address has the token, so no copy outlives a run."""
    if name not in ASSETS:
        abort(404)
    mimetype, parts = ASSETS[name]
    content = b"\n".join(part.read_bytes() for part in parts)
    return Response(content, mimetype=mimetype, headers={"Cache-Control": "private, max-age=3600"})


def download(original: Original) -> Response:
    """A file for the browser to save, and never to show or run."""
    plain, whole = re.sub(r"[^A-Za-z0-9 ._-]", "_", original.name), quote(original.name, safe="")
    headers = {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{whole}",
        "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
    }
    return Response(original.chunks, mimetype="application/octet-stream", headers=headers)
