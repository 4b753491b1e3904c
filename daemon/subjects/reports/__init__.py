"""The day report: its figures, read from what was allocated and settled, and its duty."""
