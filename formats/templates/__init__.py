"""Blank files, ready to fill in, as XLSX or CSV."""
