"""The inbox folders."""
