"""How the site stands now, as `status` and as metrics. Its cost does not grow with history."""
