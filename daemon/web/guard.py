"""Who is answered, and what a browser may do with an answer.

The token is in every link and form, and there is no cookie. A browser would send a cookie to every
port of this host, and with requests that other pages make.
"""

import re
import secrets

from flask import Response, g, request

from daemon.web.console import this_console

# Any port, since an SSH tunnel may begin at another one.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)

NO_TOKEN = (
    "Open the whole address that `tieline web` printed, with its token. "
    "Each start of the console makes a new one."
)
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refusal() -> Response | None:
    """The answer to a request that may not go on. It says nothing of the site."""
    if not _OWN_HOST.fullmatch(request.headers.get("Host", "")):
        return _forbidden("The console answers only to 127.0.0.1 and localhost.")
    if not _has_token():
        return _forbidden(NO_TOKEN)
    if request.method not in ("GET", "HEAD") and _is_from_elsewhere():
        return _forbidden("A decision must be made on one of the console's own pages.")
    g.is_admitted = True
    return None


def refusal_unless_admitted() -> Response | None:
    """For an error, which may have come before `refusal` ended. Every page has the token on it."""
    return None if g.get("is_admitted") else _forbidden(NO_TOKEN)


def secured(response: Response) -> Response:
    """An answer with each of `HEADERS` that it has not set for itself."""
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _has_token() -> bool:
    given = request.args.get("token") or request.form.get("token", "")
    return secrets.compare_digest(given.encode(), this_console().token.encode())


def _is_from_elsewhere() -> bool:
    """A page that sends no Referer has the Origin `null`, so Sec-Fetch-Site must vouch for it."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site not in (None, "same-origin"):
        return True
    if origin == "null":
        return site is None
    return origin is not None and origin.lower() != f"http://{request.headers['Host'].lower()}"


def _forbidden(why: str) -> Response:
    return Response(f"{why}\n", 403, mimetype="text/plain")
