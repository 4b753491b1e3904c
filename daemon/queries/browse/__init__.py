"""Answers for someone who is looking around a site: days, months, files and their lines."""
