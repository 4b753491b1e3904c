"""Mail and ZIP files, which carry other files."""
