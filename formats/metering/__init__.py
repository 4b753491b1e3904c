"""Meter readings, in our own layout and in those that collectors use.

`recognise` finds a file's `shape` from its first rows, by the vocabulary in `words` and `headings`.
It and all that it imports are quick to load. `reader` then takes the readings in bulk, with Polars
and NumPy. `flows/` turns the industry's own formats into rows for the same reader.
"""
