"""What is unwise about how a site is set up. It is told at each start, and is no alarm."""

from daemon.config.config import Config
from daemon.config.site import Site
from daemon.core.mounts import file_system_of, is_networked
from daemon.subjects.controls.settings import CONTROLS


def advice(site: Site, config: Config) -> dict[str, str]:
    """Each piece of advice, under the name of its event in the log."""
    found = {}
    if config.site.mode == "live" and not config[CONTROLS]:
        found["controls_missing"] = (
            "config/tieline.toml has no [controls], so bills go out, and changes to past days take "
            "effect, with no approval."
        )
    if site.state.exists() and is_networked(kind := file_system_of(site.state.stat())):
        found["state_on_network"] = (
            f"state/ is on a network file system ({kind}), where SQLite cannot keep the ledger "
            "safe. Move it to a local disk."
        )
    return found
