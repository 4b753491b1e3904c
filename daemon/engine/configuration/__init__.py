"""A change of configuration: what it touches, what it would do, and whether it must wait."""
