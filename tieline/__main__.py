"""The `tieline` command, and `python -m tieline`."""

from daemon.cli.app import main

__all__ = ["main"]

if __name__ == "__main__":
    main()
