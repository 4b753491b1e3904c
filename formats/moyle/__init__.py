"""Moyle's files."""
