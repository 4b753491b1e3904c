"""Whom a file speaks for. The folder or registered address stands for its signature."""

from typing import NamedTuple

from daemon.config.config import Config
from daemon.config.site import OPERATOR
from daemon.ledger.receipts import Origin
from market.faults import Fault, quoted


class Standing(NamedTuple):
    """Whom a file speaks for, and why it may not if there is a reason."""

    # The first of these gets the acknowledgement, unless the file is from another of them.
    senders: tuple[str, ...]
    fault: Fault | None = None
    warning: Fault | None = None


def standing_of(origin: Origin, address: str | None, config: Config) -> Standing:
    """Find whom a file speaks for. `address` is the From of any mail that it came in."""
    parties = config.register.parties
    if origin.folder:
        if origin.folder not in parties:
            message = (
                f"The folder {quoted(origin.folder)} belongs to no registered party. "
                "A party's folder is named by its id, and the operator's is the inbox itself."
            )
            return Standing((OPERATOR,), Fault("unknown_party", message))
        if address is None or address in parties[origin.folder].emails:
            return Standing((origin.folder,))
        message = f"{quoted(address)} is not a registered address of {origin.folder}."
        return Standing((origin.folder,), Fault("wrong_sender", message))
    if address in config.operator_emails or (address is None and origin.channel == "folder"):
        return Standing((OPERATOR,))
    if owners := sorted(id_ for id_, party in parties.items() if address in party.emails):
        return Standing(tuple(owners))
    message = f"{quoted(address or '')} is not a registered address."
    if origin.channel == "mailbox":
        return Standing((OPERATOR,), Fault("unknown_party", message))
    message += " The file is taken as the operator's own."
    return Standing((OPERATOR,), warning=Fault("unregistered_address", message))
