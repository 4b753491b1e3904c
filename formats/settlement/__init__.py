"""Settlement's inputs, other than metering, and the daily statement."""
