"""The forms of ISC Schedules 3 and 4: a title, labelled lines, then a table of periods."""
