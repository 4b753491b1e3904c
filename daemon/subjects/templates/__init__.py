"""The blanks that `tieline template` offers."""
