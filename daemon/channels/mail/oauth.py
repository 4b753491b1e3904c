"""Access tokens for Microsoft 365 and Google Workspace. They are kept in memory alone."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daemon.channels.mail.connection import LONGEST_REPLY, LoginRefusedError, MailError, read_secret
from daemon.channels.mail.settings import OAuthSettings, Server

if TYPE_CHECKING:
    from requests import Session

MICROSOFT_AUTHORITY = "https://login.microsoftonline.com"
MICROSOFT_SCOPE = "https://outlook.office365.com/.default"
GOOGLE_SCOPE = "https://mail.google.com/"
GOOGLE_TOKEN_URI = "https://oauth2.googleapis.com/token"

# Gives a token, and asks for a new one when the last is about to expire.
_Source = Callable[[], str]
# For each server, the secret in use and its source.
_sources: dict[Server, tuple[str, _Source]] = {}
_locks: dict[Server, threading.Lock] = {}


def access_token(server: Server, oauth: OAuthSettings, config_folder: Path) -> str:
    """Get a token with which to log in. The secret is read afresh, as a password is."""
    secret = read_secret("secret", oauth.secret_env, oauth.secret_file, config_folder)
    with _locks.setdefault(server, threading.Lock()):
        in_use, source = _sources.pop(server, ("", None))
        try:
            if source is None or in_use != secret:
                make = _microsoft if oauth.provider == "microsoft" else _google
                source = make(server, oauth, secret, _session(server, oauth, config_folder))
            token = source()
        except MailError:
            raise
        except ImportError:
            raise MailError(
                f"OAuth for {oauth.provider} is not installed. "
                f"Install Tieline with its extra `{oauth.provider}`."
            ) from None
        except Exception as error:  # Neither library lists its errors. No traceback is logged.
            cause = f"{type(error).__name__}: {error}".replace(secret, "…")[:LONGEST_REPLY]
            raise MailError(f"No token can be had from {oauth.provider}: {cause!r}") from None
        _sources[server] = secret, source
        return token


def forget_token(server: Server) -> None:
    """Have the next login get a new token, since the server has refused this one."""
    _sources.pop(server, None)


def _microsoft(server: Server, oauth: OAuthSettings, secret: str, session: "Session") -> _Source:
    """The client credentials grant (RFC 6749 4.4), by which an application logs in as itself."""
    import msal  # type: ignore[import-untyped]

    application = msal.ConfidentialClientApplication(
        oauth.client_id,
        client_credential=secret,
        authority=f"{(oauth.authority or MICROSOFT_AUTHORITY).rstrip('/')}/{oauth.tenant}",
        http_client=session,
        # So that the secret's own authority is the only host that is asked anything.
        instance_discovery=False,
        azure_region=False,
    )

    def token() -> str:
        answer = application.acquire_token_for_client([MICROSOFT_SCOPE])
        if "access_token" not in answer:
            raise _refused(oauth, answer, [secret])
        return str(answer["access_token"])

    return token


def _google(server: Server, oauth: OAuthSettings, secret: str, session: "Session") -> _Source:
    from google.auth.exceptions import RefreshError
    from google.auth.transport.requests import Request

    credentials, secrets = _google_credentials(secret, server.user)
    request = Request(session)

    def token() -> str:
        try:
            if not credentials.valid:
                credentials.refresh(request)
        except RefreshError as error:
            answer = next((each for each in error.args if isinstance(each, dict)), None)
            if error.retryable or answer is None:
                raise MailError("No token can be had from google: its server failed.") from None
            raise _refused(oauth, answer, secrets) from None
        return str(credentials.token)

    return token


def _google_credentials(secret: str, user: str | None) -> tuple[Any, list[str]]:
    """A service account that acts as the user (RFC 7523), or the user's own refresh token."""
    from google.oauth2 import credentials, service_account

    accounts: Any = service_account.Credentials
    users: Any = credentials.Credentials
    try:
        key = {"token_uri": GOOGLE_TOKEN_URI} | json.loads(secret)
        if not key["token_uri"].startswith("https://"):
            raise MailError("The token_uri in Google's key must start with https://.")
        if key.get("type") == "service_account":
            return accounts.from_service_account_info(key, scopes=[GOOGLE_SCOPE], subject=user), []
        names = ("refresh_token", "client_id", "client_secret", "token_uri")
        own = users(None, **{name: key[name] for name in names})
        return own, [key["refresh_token"], key["client_secret"]]
    except (AttributeError, KeyError, TypeError, ValueError):
        # The library's own message may quote the key.
        raise MailError(
            "The secret for Google is neither a service account's JSON key, "
            "nor JSON with a client_id, client_secret and refresh_token."
        ) from None


def _refused(oauth: OAuthSettings, answer: dict[str, Any], secrets: list[str]) -> MailError:
    """RFC 6749 5.2. Microsoft goes on to give a trace id, which would make each alarm a new one."""
    said = f"{answer.get('error')}: {answer.get('error_description', '')}".partition("Trace ID")[0]
    for secret in secrets:
        said = said.replace(secret, "…")
    return LoginRefusedError(
        f"The token server of {oauth.provider} refused the login: {said.strip()[:LONGEST_REPLY]!r}",
        is_temporary=answer.get("error") in ("temporarily_unavailable", "server_error"),
    )


def _session(server: Server, oauth: OAuthSettings, config_folder: Path) -> "Session":
    from requests import Session

    class Bounded(Session):
        """A session's own `verify` would give way to the environment's, and it has no timeout."""

        def request(self, *arguments: Any, **options: Any) -> Any:
            options |= {"timeout": server.timeout_seconds, "allow_redirects": False}
            if oauth.ca_file:
                options["verify"] = str(config_folder / oauth.ca_file)
            return super().request(*arguments, **options)

    return Bounded()
