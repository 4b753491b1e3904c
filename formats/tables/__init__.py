"""The one way in for every table, whatever saved it."""
