"""The industry's own formats of meter file, each streamed as a row for each reading."""
