"""Meter readings, in our own layout and in those that collectors use.

`layouts`, `words`, `stamps`, `shape` and `recognise` look only at a file's first rows, and are
quick to import. The rest take the readings in bulk, with Polars and NumPy.
"""
