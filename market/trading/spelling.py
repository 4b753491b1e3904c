"""Names that are nearly the same."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from market.faults import LONGEST_QUOTE

_COMPANY_WORDS = {"the", "and", "ltd", "limited", "plc", "llp", "dac", "inc", "co", "company"}


def bare_name(name: str) -> str:
    """A name without its case, spaces, punctuation, or words such as "Ltd"."""
    words = re.findall(r"\w+", name.casefold().replace(".", ""))
    return "".join([word for word in words if word not in _COMPANY_WORDS] or words)


def nearest(name: str, known: Mapping[str, str], likeness: float = 0.75) -> str | None:
    """What `known` has under the name that is most like this one, if any is much like it."""
    by_bare = {bare_name(each): meaning for each, meaning in known.items() if each}
    close = get_close_matches(bare_name(name[: 2 * LONGEST_QUOTE]), by_bare, 1, likeness)
    return by_bare[close[0]] if close else None


def did_you_mean(name: str, known: Iterable[tuple[str, str]]) -> str:
    """A question to end a message with, or nothing. `known` gives each id with its full name."""
    spellings = {
        spelling: f"{full} ({id_})" if full else id_
        for id_, full in known
        for spelling in (id_, full)
    }
    return f" Did you mean {meant}?" if (meant := nearest(name, spellings)) else ""
