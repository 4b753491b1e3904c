"""REPORT: a Trading Day on one self-contained HTML page."""
