"""Proving a site from its archive, and copying it."""
