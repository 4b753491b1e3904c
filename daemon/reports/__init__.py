"""What the operator sees: the status, the metrics and the day report."""
