"""Write the answers of `tieline price` as one HTML page."""

from collections.abc import Sequence
from pathlib import Path

from daemon.config.site import SiteError
from daemon.queries.gb_price.answers import Answer
from formats.balancing.page import page


def write_page(answers: Sequence[Answer], files: Sequence[Path], target: Path) -> None:
    """Write the page, unless it would take the place of one of the files that it is made from."""
    if target.exists() and any(target.samefile(each) for each in files):
        raise SiteError(f"{target} is one of the files to price. Give the page another name.")
    target.write_bytes(page(answers, [each.name for each in files]))
