"""The rule books as pure functions: no files, clock or database."""
