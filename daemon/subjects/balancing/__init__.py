"""GB balancing in the daemon: there only for a site whose tieline.toml has `[gb]`."""
