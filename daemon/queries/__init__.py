"""Answers about a site that change nothing in it."""
