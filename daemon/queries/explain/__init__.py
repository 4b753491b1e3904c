"""Explanations: the working of an issued line, read off the calculation that made it."""
