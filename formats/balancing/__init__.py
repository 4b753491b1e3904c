"""The files of GB balancing. Columns have the names that Elexon gives them, where it has any."""
