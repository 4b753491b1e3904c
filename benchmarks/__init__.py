"""Tieline's speed, measured from its command line: `python -m benchmarks`."""
